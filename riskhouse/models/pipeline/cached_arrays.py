"""Keys for the cache, and conversions to and from the plain arrays that it holds."""

import hashlib
import io
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from riskhouse.messages import from_json, to_json


def key_of(*values: object) -> str:
    """A hash of arrays, and of plain values whose repr shows all that they hold."""
    digest = hashlib.sha256()
    for one in values:
        shown = (one.dtype, one.shape, hashlib.sha256(one.tobytes()).digest()) if isinstance(one, np.ndarray) else one
        digest.update(f"{shown!r}\n".encode())
    return digest.hexdigest()


def split(array: NDArray[Any], counts: Sequence[int] | NDArray[Any]) -> list[NDArray[Any]]:
    """The pieces of these lengths that an array was concatenated from."""
    ends = np.cumsum(counts).tolist()
    return [array[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def frame_to_array(rows: pl.DataFrame) -> NDArray[Any]:
    return np.frombuffer(rows.write_ipc(None).getvalue(), np.uint8)


def frame_from_array(array: NDArray[Any]) -> pl.DataFrame:
    return pl.read_ipc(io.BytesIO(array.tobytes()))


def messages_to_array(messages: Sequence[str]) -> NDArray[Any]:
    """Warnings as an array that keeps their codes."""
    return np.array([json.dumps(to_json(message)) for message in messages], str)


def messages_from_array(array: NDArray[Any]) -> list[str]:
    return [from_json(json.loads(text)) for text in array.tolist()]

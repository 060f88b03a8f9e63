"""What is to be recalled in a later run, as plain arrays; and the keys that it is found by."""

import hashlib
import io
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from riskhouse.messages import from_json, to_json


def key_of(*grounds: object) -> str:
    """Of arrays, and of plain values that show all that they hold in their repr."""
    digest = hashlib.sha256()
    for one in grounds:
        shown = (one.dtype, one.shape, hashlib.sha256(one.tobytes()).digest()) if isinstance(one, np.ndarray) else one
        digest.update(f"{shown!r}\n".encode())
    return digest.hexdigest()


def split(array: NDArray[Any], counts: Sequence[int] | NDArray[Any]) -> list[NDArray[Any]]:
    """Undoes a concatenation."""
    ends = np.cumsum(counts).tolist()
    return [array[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def packed(rows: pl.DataFrame) -> NDArray[Any]:
    return np.frombuffer(rows.write_ipc(None).getvalue(), np.uint8)


def unpacked(array: NDArray[Any]) -> pl.DataFrame:
    return pl.read_ipc(io.BytesIO(array.tobytes()))


def messages_to_array(messages: Sequence[str]) -> NDArray[Any]:
    """Warnings as an array that keeps their codes."""
    return np.array([json.dumps(to_json(message)) for message in messages], str)


def messages_from_array(array: NDArray[Any]) -> list[str]:
    return [from_json(json.loads(text)) for text in array.tolist()]

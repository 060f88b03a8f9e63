"""One url into one file: whole, within the size limit, and only if it has changed."""

import gzip
import re
import time
import zlib
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path

import requests

from riskhouse.ingest.limits import MAX_FILE_BYTES
from riskhouse.refresh.download import transfers
from riskhouse.workspace.urls import TransferError, host_of

Conditions = Mapping[str, str]
"""The headers that ask for a file only if it is another than last time."""

_BLOCK_BYTES = 2**20
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_WEB_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype|!--|\?xml|(html|head|body|meta|script|title|h1|div|p)\b)", re.I)


def download(url: str, target: Path, conditions: Conditions, timeout_s: float) -> Conditions | None:
    """Returns the conditions for next time, or None if nothing has changed. Raises TransferError."""
    deadline, host = time.monotonic() + timeout_s, host_of(url)
    doubtful_sizes: set[int] = set()

    def exchange(session: requests.Session) -> Conditions | None:
        timeouts = (transfers.CONNECT_S, transfers.READ_S)
        with session.get(
            url, headers={**conditions, "Accept-Encoding": "gzip"}, timeout=timeouts, stream=True
        ) as response:
            if response.status_code == 304 and conditions:
                return None
            if response.status_code != 200:
                raise transfers.refusal(url, response)
            check_size(response.raw.length_remaining or 0)
            # urllib3 would unpack it too, but takes a stream that is cut short for whole.
            is_packed = response.headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip")
            body = gzip.GzipFile(fileobj=response.raw) if is_packed else response.raw
            is_framed = is_packed or response.raw.chunked or response.raw.length_remaining is not None
            try:
                size_bytes = _save(iter(partial(body.read1, _BLOCK_BYTES), b""), target, deadline)
            except (EOFError, zlib.error, gzip.BadGzipFile):
                raise transfers.PassingError(f"the answer of {host} broke off, or was damaged.") from None
        if not size_bytes:
            raise transfers.PassingError(f"{host} sent an empty file.")
        # Without a stated length, a broken connection looks like the end. It would hardly break twice at one byte.
        if not is_framed and size_bytes not in doubtful_sizes:
            doubtful_sizes.add(size_bytes)
            raise transfers.PassingError(f"the answer of {host} states no length, and seems to have broken off.")
        return {asking: response.headers[given] for given, asking in _CONDITIONS.items() if given in response.headers}

    following = transfers.with_retries(url, exchange, timeout_s)
    if following is not None:
        with target.open("rb") as file:
            if _WEB_PAGE.match(file.read(4096)):
                raise TransferError(f"{host} sent a web page, not data. Give the url of the file itself.")
    return following


def check_size(size_bytes: int) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise TransferError(f"it is larger than the limit of {MAX_FILE_BYTES // 2**20:,} MB. Ask for a part of it.")


def _save(blocks: Iterable[bytes], target: Path, deadline: float) -> int:
    """Returns the size."""

    def check_time() -> None:
        # By then the refresh has gone on, and the file may be the next download's.
        if time.monotonic() > deadline:
            raise TransferError("it took longer than timeout_s.")

    check_time()
    size_bytes = 0
    with target.open("wb") as file:
        for block in blocks:
            size_bytes += len(block)
            check_size(size_bytes)
            check_time()
            file.write(block)
    return size_bytes

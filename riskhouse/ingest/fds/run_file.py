"""A file of a run, as far as it had been written when it was found."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.tables.decoding import decode
from riskhouse.messages import msg

MAX_TEXT_BYTES = 2**30

Content = Literal["devices", "heat_release", "occupants", "input", "smokeview", "slice"]


@dataclass(frozen=True)
class RunFile:
    name: str
    content: Content
    path: Path
    size_bytes: int

    def read(self) -> bytes:
        if self.size_bytes > MAX_TEXT_BYTES:
            raise FileRefusedError(
                msg(
                    "fds.file_too_large",
                    "it has {size_mb:,.0f} MB, and the limit is {limit_mb:,} MB. Write fewer columns or time steps.",
                    size_mb=self.size_bytes / 2**20,
                    limit_mb=MAX_TEXT_BYTES // 2**20,
                )
            )
        with self.path.open("rb") as file:
            return file.read(self.size_bytes)

    def text(self) -> str:
        content = without_crash_padding(self.read())
        return _leniently_decoded(content) if self.content in ("input", "smokeview") else decode(content)


def without_crash_padding(content: bytes) -> bytes:
    """The content without the zero bytes that a crash leaves. UTF-16, which has them from its start, is kept."""
    if b"\0" not in content or b"\0" in content[:4]:
        return content
    return content.replace(b"\0", b"")


def head_of(path: Path, size_bytes: int) -> str:
    """The start of a text file; nothing of one that cannot be read."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            head = without_crash_padding(file.read(size_bytes))
        if len(head) == size_bytes and b"\0" not in head:  # a cut must not fall within a letter
            head = head.rstrip(bytes(range(128, 256)))
        return _leniently_decoded(head)
    except OSError:
        return ""


def _leniently_decoded(content: bytes) -> str:
    """The text, with undecodable bytes replaced.

    A comment in an unknown code page, or a title cut within a letter, must not cost the keywords.
    """
    try:
        return decode(content)
    except FileRefusedError:
        return content.decode(errors="replace")

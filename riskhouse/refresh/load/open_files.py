"""Which programs have a file open for writing. Only Linux tells."""

import os
import signal
import stat
import sys
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class Writer(NamedTuple):
    program: str
    also_reads: bool
    """Whether it has the file open for reading too, as an editor or a file server does, and a copy does not."""


def writers_of(paths: Collection[Path]) -> dict[Path, Writer]:
    """The writer of each of these files that is open for writing."""
    if sys.platform != "linux":
        return {}
    answers = {path: _is_open_for_writing(path) for path in paths}
    unknown = Writer("", also_reads=True)  # another user's
    found = {path: unknown for path, is_open in answers.items() if is_open}
    in_doubt = {str(path.resolve()): path for path, is_open in answers.items() if is_open is not False}
    for descriptors in Path("/proc").glob("[0-9]*/fd") if in_doubt else ():
        with suppress(OSError):  # it has ended, or is not ours to see
            for link in descriptors.iterdir():
                with suppress(OSError):
                    if (path := in_doubt.get(str(link.readlink()))) and (mode := link.lstat().st_mode) & stat.S_IWUSR:
                        program = descriptors.with_name("comm").read_text(errors="replace").strip()
                        found[path] = Writer(program, also_reads=bool(mode & stat.S_IRUSR))
    return found


def _is_open_for_writing(path: Path) -> bool | None:
    """Whether any process has the file open for writing; None if the kernel cannot be asked.

    The kernel grants no read lease on such a file, whoever writes it.
    """
    import fcntl

    try:
        # A network's file systems, which have no device of their own, refuse leases for other reasons too.
        if not path.is_file() or not os.major(path.stat().st_dev):
            return None
        with path.open("rb") as file:
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)  # else a writer that comes just now would end us by SIGIO
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except BlockingIOError:
        return True
    except OSError:
        return None
    return False

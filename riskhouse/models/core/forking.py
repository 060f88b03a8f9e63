"""Work on all cores in forked processes. In short array operations, threads only queue for Python's lock."""

import gc
import multiprocessing
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

Item = TypeVar("Item")
Done = TypeVar("Done")

_MOST_PROCESSES = 4


def in_processes(work: Callable[[Item], Done], items: Sequence[Item]) -> Iterator[tuple[int, Done]]:
    """Each item's index and result, as it is done. `work` may use NumPy, but no lock, and no library with threads."""
    left = dict(enumerate(items))
    if (count := min(cores_to_fork_for(), len(items), _MOST_PROCESSES)) > 1:
        for index, done in _forked(work, items, count):
            del left[index]
            yield index, done
    # What failed in a worker is done again here, where its error can be raised.
    yield from ((index, work(item)) for index, item in left.items())


def cores_to_fork_for() -> int:
    """The cores that forks may use. A fork is safe only on Linux, and not in a server's thread or another's worker."""
    is_main = threading.current_thread() is threading.main_thread() and not multiprocessing.current_process().daemon
    return multiprocessing.cpu_count() if sys.platform == "linux" and is_main else 1


def _forked(work: Callable[[Item], Done], items: Sequence[Item], count: int) -> Iterator[tuple[int, Done]]:
    """Indexes and results from `count` workers. It ends early if a worker does, or cannot be started."""
    context, waiting = multiprocessing.get_context("fork"), iter(range(count, len(items)))
    pipes: list[Any] = []
    workers = []
    gc.freeze()  # lest a worker collect, and so close, a file or database of ours
    try:
        with suppress(EOFError, OSError):
            for index in range(count):
                ours, theirs = context.Pipe()
                pipes.append(ours)
                worker = context.Process(target=_serve, args=(work, items, index, theirs, pipes), daemon=True)
                # Python warns of any fork beside threads. `work` keeps clear of theirs.
                with theirs, warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                    worker.start()
                workers.append(worker)
            for _ in items:
                pipe: Any = wait(pipes)[0]
                result = pipe.recv()
                if (following := next(waiting, None)) is not None:
                    pipe.send(following)
                yield result
    finally:
        gc.unfreeze()
        for worker in workers:
            worker.kill()
            worker.join()


def _serve(
    work: Callable[[Item], Done], items: Sequence[Item], index: int, pipe: Connection, parents: Sequence[Connection]
) -> None:
    """A worker's loop. It closes the parent's ends of the pipes, so that it ends as soon as the parent is gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("error")  # showing one would need the terminal's lock
    for end in parents:
        end.close()
    with suppress(Exception), pipe:
        while True:
            pipe.send((index, work(items[index])))
            index = pipe.recv()

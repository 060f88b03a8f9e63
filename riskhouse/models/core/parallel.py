"""Array work on all cores: in forked processes where that is possible and pays, else in threads."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from multiprocessing import cpu_count

from riskhouse.models.core.forking import Done, Item, cores_to_fork_for, in_processes

_MOST_THREADS = 4  # more only queue for Python's lock
_FEWEST_TO_FORK_FOR = 64


def in_parallel(
    work: Callable[[Item], Done], items: Sequence[Item], step: str, progress: Callable[[str], None]
) -> list[Done]:
    """The results in the order of the items, so that sums over them repeat exactly. `work` must suit `in_processes`."""
    return _run_in_parallel(work, items, len(items), step, progress)


def in_batches(
    work: Callable[[range], Done], count: int, at_once: int, step: str, progress: Callable[[str], None]
) -> list[Done]:
    """The results of `count` items in batches of `at_once`, in order. `work` is given each batch's indexes."""
    batches = [range(first, min(first + at_once, count)) for first in range(0, count, at_once)]
    return _run_in_parallel(work, batches, count if len(batches) > 1 else 1, step, progress)


def in_forks(
    work: Callable[[Item], Done], items: Sequence[Item], step: str, progress: Callable[[str], None]
) -> list[Done]:
    """The results in order, from processes only: long items of many short operations gain nothing by threads."""
    return _in_order(in_processes(work, items), len(items), step, progress)


def thread_pool() -> ThreadPoolExecutor:
    """A pool with a thread for each core, up to the number that still gains anything."""
    return ThreadPoolExecutor(min(cpu_count(), _MOST_THREADS))


def _run_in_parallel(
    work: Callable[[Item], Done], items: Sequence[Item], size: int, step: str, progress: Callable[[str], None]
) -> list[Done]:
    run = in_processes if size >= _FEWEST_TO_FORK_FOR and cores_to_fork_for() > 1 else _in_threads
    return _in_order(run(work, items), len(items), step, progress)


def _in_order(done: Iterator[tuple[int, Done]], count: int, step: str, progress: Callable[[str], None]) -> list[Done]:
    progress(step)
    results: dict[int, Done] = {}
    for index, result in done:
        results[index] = result
        progress(f"{step}, {len(results) / count:.0%}")
    return [results[index] for index in range(count)]


def _in_threads(work: Callable[[Item], Done], items: Sequence[Item]) -> Iterator[tuple[int, Done]]:
    pool = thread_pool()
    try:
        yield from enumerate(pool.map(work, items))
    finally:
        pool.shutdown(cancel_futures=True)

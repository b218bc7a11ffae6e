"""Share a loop among threads, with results that do not depend on how many there are.

Each thread runs a kernel on a range of rows. numba's `prange` would take longer to compile, spins while it
waits, and under some of its back ends survives neither a fork nor a second caller.
"""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from capdyn.errors import ConfigError

SMALLEST_PART = 40_000  # in cells updated; handing over less costs more than it saves
MOST_BY_DEFAULT = 8


def _default() -> int:
    with suppress(KeyError, ValueError):  # Snakemake sets it to a rule's `threads`
        return max(int(os.environ["OMP_NUM_THREADS"]), 1)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MOST_BY_DEFAULT)


_threads, _within = _default(), threading.local()


def set_threads(count: int) -> int:
    """Let large solves use so many threads. Gives the number until now."""
    global _threads
    if not isinstance(count, int) or count < 1:
        raise ConfigError(f"The number of threads must be a whole number of at least 1, not {count!r}.")
    before, _threads = _threads, count
    return before


@cache
def _pool(process: int, workers: int) -> ThreadPoolExecutor:
    """One for each process, since a fork leaves the threads behind."""
    return ThreadPoolExecutor(workers, "capdyn")


def in_parts(work: Callable[..., Any], count: int, cells: int, *arguments: Any) -> None:
    """Call `work(begin, end, *arguments)` on ranges that make up `range(count)`."""
    parts = min(_threads, count, cells // SMALLEST_PART)
    if parts < 2 or getattr(_within, "part", False):
        work(0, count, *arguments)
        return
    ends, pool = [count * part // parts for part in range(parts + 1)], _pool(os.getpid(), _threads - 1)

    def run(part: int) -> None:
        _within.part = True
        try:
            work(ends[part], ends[part + 1], *arguments)
        finally:
            _within.part = False

    others = [pool.submit(run, part) for part in range(1, parts)]
    run(0)
    for other in others:
        other.result()


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  # it has a BLAS of its own
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def single_blas() -> Iterator[None]:
    """BLAS's own threads would compete with these, and change the rounding."""
    with _libraries().limit(limits=1, user_api="blas"):
        yield

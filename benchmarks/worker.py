"""Measure one case in this process: `python -m benchmarks.worker CASE RECORD.json`."""

import json
import multiprocessing
import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from benchmarks.catalog import CASES, GROWTH, Case
from benchmarks.measure import Trial, Unavailable, best_time, first_call, measure, settled_time
from capdyn.usage import peak_megabytes

LONG_SCALING_SECONDS = 10.0  # below this both sizes are repeated, so that neither pays for a first call
BATCH_SECONDS = 1.0  # long enough for the cost of starting a process not to count


def measure_growth(build: Callable[[int], Callable[[], Any]]) -> dict[str, Any]:
    """The usual size first, since the peak can only rise."""
    seconds, peaks = [], []
    for factor in (1, GROWTH):
        work = build(factor)
        first = first_call(work)._replace(result=None)
        peaks.append(peak_megabytes())
        seconds.append(settled_time(work, first, LONG_SCALING_SECONDS))
    return {"seconds": seconds, "peak_mb": peaks}


def measure_threads(trial: Trial) -> dict[str, Any]:
    """Elapsed time for a call: with one thread, in two processes at once, and with two threads."""
    with threadpool_limits(1):
        trial.ours()
        one = best_time(trial.ours, time.perf_counter)
        calls = max(round(BATCH_SECONDS / one), 1)
        alone, together = (_elapsed(trial.ours, calls, jobs) for jobs in (1, 2))
    with threadpool_limits(2):
        two = best_time(trial.ours, time.perf_counter)
    return {"one_thread": one, "two_threads": two, "two_jobs_speedup": 2 * alone / together}


def _elapsed(work: Callable[[], Any], calls: int, jobs: int) -> float:
    def batch() -> None:
        for _ in range(calls):
            work()

    processes = [multiprocessing.get_context("fork").Process(target=batch) for _ in range(jobs)]
    start = time.perf_counter()
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    if any(process.exitcode for process in processes):
        raise RuntimeError("A forked job failed.")
    return time.perf_counter() - start


def run(case: Case) -> dict[str, Any]:
    module, function = case.builder.split(".")
    build = getattr(import_module(f"benchmarks.cases.{module}"), function)
    try:
        if case.kind == "scaling":
            return measure_growth(build)
        return measure_threads(build()) if case.kind == "threads" else measure(build())
    except Unavailable as reason:
        return {"skipped": f"skipped: {reason}"}
    except ModuleNotFoundError as error:
        return {"skipped": f"skipped: {error.name} is not installed"}


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(json.dumps(run(CASES[sys.argv[1]])))

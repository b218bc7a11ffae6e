"""Measure one case in this process: `python -m benchmarks.worker CASE RECORD.json`."""

import json
import multiprocessing
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.catalog import CASES, GROWTH, Case
from benchmarks.measure import Trial, Unavailable, best_time, first_call, measure, settled_time
from capdyn.kernels.threads import set_threads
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


def measure_threads(build: Callable[[], Trial]) -> dict[str, Any]:
    """Elapsed time for a call: with one thread, in two processes at once, and with two threads."""
    with threadpool_limits(1):  # BLAS stays on one, as in the workflow
        set_threads(1)
        trial = build()
        single = list(_numbers(trial.ours()))
        one = best_time(trial.ours, time.perf_counter)
        calls = max(round(BATCH_SECONDS / one), 1)
        alone, together = (_elapsed(trial.ours, calls, jobs) for jobs in (1, 2))
        set_threads(2)
        trial = build()  # anew, since some take the next seed at each call
        differing = sum(a != b for a, b in zip(single, _numbers(trial.ours()), strict=True)) + (not single)
        two = best_time(trial.ours, time.perf_counter)
    checks = {
        "checks": [(f"Of {len(single)} results, those that two threads change in any bit", differing, 0)]
    }
    if differing:
        return checks | {"failed": "check failed: the results depend on the threads"}
    return checks | {"one_thread": one, "two_threads": two, "two_jobs_speedup": 2 * alone / together}


def _numbers(result: Any, depth: int = 4) -> Iterator[bytes]:
    """The arrays and numbers in a result."""
    if isinstance(result, np.ndarray | float | pd.Series | pd.DataFrame):
        if (values := np.asarray(result)).dtype != object:
            yield values.tobytes()
    elif depth and (is_dataclass(result) or isinstance(result, Mapping | tuple | list)):
        if is_dataclass(result):
            result = [getattr(result, field.name) for field in fields(result) if field.init]
        for part in result.values() if isinstance(result, Mapping) else result:
            yield from _numbers(part, depth - 1)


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
        return measure_threads(build) if case.kind == "threads" else measure(build())
    except Unavailable as reason:
        return {"skipped": f"skipped: {reason}"}
    except ModuleNotFoundError as error:
        return {"skipped": f"skipped: {error.name} is not installed"}


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(json.dumps(run(CASES[sys.argv[1]])))

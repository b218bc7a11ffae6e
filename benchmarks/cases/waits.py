"""What a user waits for, in the release and now. Each gives a record, and runs its work in other processes.

The workflow reads the folder that CAPDYN_TEST_DATA names, or else data/raw.
"""

import json
import os
import re
import sys
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from benchmarks.catalog import PAPERS
from benchmarks.release import ROOT, Timed, python, release, scratch
from benchmarks.runner import run_worker
from benchmarks.workflow import FINISHED

Record = dict[str, Any]
REPEATS = 3
PYTEST = "-m pytest -q --numprocesses 2 --dist loadscope --no-loadscope-reorder"


def _trees() -> tuple[Path, Path]:
    return release(), ROOT


def _failure(runs: Sequence[Timed], expected: int = 0) -> Record:
    for side, run in zip(("the release", "this checkout")[-len(runs) :], runs, strict=True):
        if run.code != expected:
            print(run.out[-2000:], run.err[-2000:], file=sys.stderr)
            return {"failed": f"{side} ended with exit code {run.code}"}
    return {}


def _elapsed(runs: Sequence[Timed], expected: int = 0) -> Record:
    old, new = runs
    remark = f"{old.cpu:.3g} CPU s in the release, and {new.cpu:.3g} now."
    return _failure(runs, expected) or {"release": old.elapsed, "now": new.elapsed, "remark": remark}


def _best_of_each(run: Callable[[Path], Timed]) -> list[Timed]:
    """The two take turns, so that a busy spell falls on both. The first turn may compile."""
    turns = [[run(tree) for tree in _trees()] for _ in range(1 + REPEATS)]
    return [min(runs, key=lambda run: (not run.code, run.elapsed)) for runs in zip(*turns[1:], strict=True)]


def _capdyn(arguments: Sequence[str], tree: Path) -> Timed:
    return python(tree, ["-m", "capdyn", *arguments], cwd=scratch())


def solve(study: str) -> Record:
    runs = _best_of_each(partial(_capdyn, ["solve", study, "--json"]))
    if failure := _failure(runs):
        return failure
    old, new = (json.loads(run.out) for run in runs)
    lost = [
        name
        for part in ("steady_state", "irf", "moments")
        for name in old.get(part, ())
        if name not in new.get(part, ())
    ]
    checks = {"checks": [("Results of the release that are missing", len(lost), 0)]}
    return checks | ({"failed": f"check failed: no {', '.join(lost)}"} if lost else _elapsed(runs))


def refusal() -> Record:
    return _elapsed(
        _best_of_each(partial(_capdyn, ["solve", "time_to_build", "--set", "beta=2"])), expected=2
    )


def _own_cases(name: str, threads: int, figure: Callable[[Record], float]) -> Record:
    """Each side runs its own case of this name, with its own checks."""
    records = [run_worker(name, threads, tree=tree) for tree in _trees()]
    for side, record in zip(("in the release", "now"), records, strict=True):
        if outcome := next((key for key in ("failed", "skipped") if key in record), None):
            return {outcome: f"{record[outcome]} ({side})"}
    return {"release": figure(records[0]), "now": figure(records[1]), "checks": records[1].get("checks", [])}


def kernel(name: str) -> Record:
    return _own_cases(name, 1, lambda record: record["seconds"])


def two_threads() -> Record:
    return _own_cases("threads_jacobians", 2, lambda record: record["one_thread"] / record["two_threads"])


def _data() -> Path:
    return Path(os.environ.get("CAPDYN_TEST_DATA") or ROOT / "data" / "raw").resolve()


def _workflow(tree: Path, workspace: Path, quick: bool) -> Timed:
    settings = ["--configfile", str(tree / "config" / "quick.yaml")] * quick
    command = ["-m", "capdyn", "run", "--cores=2", *settings, "--config", f"data_dir={_data()}"]
    return python(tree, command, workspace, {"NUMBA_CACHE_DIR": str(workspace / "compiled")})


@cache
def _cold_runs(quick: bool) -> dict[Path, tuple[Path, Timed]]:
    """With nothing compiled. Cases that are named together share these."""
    workspaces = {tree: scratch() for tree in _trees()}
    return {tree: (workspace, _workflow(tree, workspace, quick)) for tree, workspace in workspaces.items()}


def whole_workflow() -> Record:
    return _elapsed([run for _, run in _cold_runs(False).values()])


def quick_workflow() -> Record:
    return _elapsed([run for _, run in _cold_runs(True).values()])


def nothing_to_do() -> Record:
    runs = _cold_runs(True)
    failure = _failure([run for _, run in runs.values()])
    return failure or _elapsed(_best_of_each(lambda tree: _workflow(tree, runs[tree][0], True)))


def five_studies() -> Record:
    """All the processor time of a whole run, scheduler and imports included, less that of the other jobs."""
    workspaces, runs = zip(*_cold_runs(False).values(), strict=True)
    if failure := _failure(runs):
        return failure
    old, new = (_job_seconds(workspace / "results") for workspace in workspaces)
    totals = [
        run.cpu - sum(seconds for (study, *_), seconds in jobs.items() if study not in PAPERS)
        for run, jobs in zip(runs, (old, new), strict=True)
    ]
    rules = {job[:2] for job in old}
    added = sum(seconds for job, seconds in new.items() if job[0] in PAPERS and job[:2] not in rules)
    remark = f"{added:.0f} of today's CPU s are in rules that the release lacks."
    return {"release": totals[0], "now": totals[1], "remark": remark}


def _job_seconds(results: Path) -> dict[tuple[str, str, str], float]:
    """By study, step and log."""
    found = {log: FINISHED.search(log.read_text(encoding="utf-8")) for log in results.glob("**/logs/*.log")}
    return {
        (log.parts[-3], log.name.split(".")[0], log.name): float(at[1]) for log, at in found.items() if at
    }


@cache
def _tests(tree: Path, *selection: str) -> Timed:
    beside = ROOT.parent / "shared" / "data"  # where the tests look by default, which the release's cannot
    data = {"CAPDYN_TEST_DATA": str(Path(os.environ.get("CAPDYN_TEST_DATA") or beside).resolve())}
    return python(tree, [*PYTEST.split(), *selection], variables=data)


def all_tests() -> Record:
    return _against_the_release_s_tests(_tests(release()), _tests(ROOT))


def everyday_tests() -> Record:
    """The release has no such subset."""
    return _against_the_release_s_tests(_tests(release()), _tests(ROOT, "-m", "not slow"))


def _against_the_release_s_tests(old: Timed, new: Timed) -> Record:
    counts = [re.sub(r" in [\d.]+s.*", "", run.out.strip().rpartition("\n")[2]) for run in (old, new)]
    remark = "In the release, {}. Now, {}.".format(*counts)
    return _failure([new]) or {"release": old.elapsed, "now": new.elapsed, "remark": remark}

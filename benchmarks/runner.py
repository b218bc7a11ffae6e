"""Start a fresh process for a case, and keep its record."""

import json
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

from benchmarks.catalog import Case, Unavailable
from benchmarks.release import ROOT, python

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def run_case(case: Case, warm: bool = False) -> dict[str, Any]:
    """A case with a target compiles into an empty cache, unless `warm`; the others use the usual one."""
    if case.kind == "waits":
        function, *arguments = case.builder.removeprefix("waits.").split()
        try:
            return getattr(import_module("benchmarks.cases.waits"), function)(*arguments)
        except Unavailable as reason:
            return {"skipped": f"skipped: {reason}"}
    return run_worker(
        case.name, 2 if case.kind == "threads" else 1, case.kind in ("peers", "aims") and not warm
    )


def run_worker(name: str, threads: int, cold: bool = False, tree: Path = ROOT) -> dict[str, Any]:
    with tempfile.TemporaryDirectory(prefix="capdyn-bench-") as scratch:
        variables = dict.fromkeys(THREAD_VARIABLES, str(threads)) | {"TMPDIR": scratch}
        if cold:
            variables["NUMBA_CACHE_DIR"] = str(Path(scratch, "numba"))
        file = Path(scratch, "record.json")
        done = python(tree, ["-m", "benchmarks.worker", name, str(file)], variables=variables)
        if done.code:
            print(done.err, file=sys.stderr)
            return {"failed": f"failed with exit code {done.code}"}
        record = json.loads(file.read_text())
    if not cold:
        record.pop("compile_s", None)
    return record

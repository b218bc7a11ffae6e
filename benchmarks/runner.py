"""Start a fresh process for a case, and keep its record."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.catalog import Case

ROOT = Path(__file__).resolve().parents[1]
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def run_case(case: Case, warm: bool = False) -> dict[str, Any]:
    """A case with a target compiles into an empty cache, unless `warm`; the others use the usual one."""
    cold = case.kind in ("peers", "aims") and not warm
    with tempfile.TemporaryDirectory(prefix="capdyn-bench-") as scratch:
        threads = "2" if case.kind == "threads" else "1"
        environment = os.environ | dict.fromkeys(THREAD_VARIABLES, threads) | {"TMPDIR": scratch}
        if cold:
            environment["NUMBA_CACHE_DIR"] = str(Path(scratch, "numba"))
        file = Path(scratch, "record.json")
        command = [sys.executable, "-m", "benchmarks.worker", case.name, str(file)]
        done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=False)
        if done.returncode:
            print(done.stderr, file=sys.stderr)
            return {"failed": f"failed with exit code {done.returncode}"}
        record = json.loads(file.read_text())
    if not cold:
        record.pop("compile_s", None)
    return record

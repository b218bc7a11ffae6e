"""The first release, taken from git, and commands timed in it or in this checkout with one interpreter."""

import atexit
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from benchmarks.catalog import Unavailable
from capdyn.usage import child_seconds

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "e6ef2ef"


class Timed(NamedTuple):
    elapsed: float
    cpu: float  # of the process and all that it started
    code: int
    out: str
    err: str


def scratch() -> Path:
    """An empty folder that lasts until the benchmarks end."""
    folder = Path(tempfile.mkdtemp(prefix="capdyn-bench-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@cache
def release() -> Path:
    try:
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True
        ).stdout
    except (OSError, subprocess.CalledProcessError):
        raise Unavailable(f"the release is taken from git's history, and {RELEASE} is not there") from None
    tree = scratch() / "release"
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(tree)
    python(tree, ["-m", "compileall", "-q", "src"])
    return tree


def python(
    tree: Path, arguments: Sequence[str], cwd: Path | None = None, variables: Mapping[str, str] | None = None
) -> Timed:
    """Run Python on the capdyn of `tree`."""
    environment = {**os.environ, "PYTHONPATH": str(tree / "src"), **(variables or {})}
    began, used = time.perf_counter(), child_seconds()
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=cwd or tree,
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    return Timed(
        time.perf_counter() - began, child_seconds() - used, done.returncode, done.stdout, done.stderr
    )

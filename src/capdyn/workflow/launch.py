"""Start a rule's script from the fork server, or else as Snakemake does, in a new interpreter."""

import atexit
import inspect
import os
import pickle
import socket
import subprocess
import sys
import threading
from collections import Counter
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any

from snakemake import script as usual
from snakemake.exceptions import WorkflowError

from capdyn.files import PACKAGE
from capdyn.kernels.blas import ONE_THREAD
from capdyn.workflow.forkserver import Reply, Request

SWITCH = "CAPDYN_FORK"  # set to 0, every job has an interpreter of its own
_NEEDS_A_SHELL = ("conda_env", "container_img", "env_modules", "bench_record", "shadow_dir")
_DESCRIBES_JOB = (
    "input",
    "output",
    "params",
    "wildcards",
    "threads",
    "resources",
    "log",
    "config",
    "rulename",
)


class Launcher:
    """Takes the place of the function behind the directive `script:`."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._control: socket.socket | None = None
        self._servers: list[subprocess.Popen[bytes]] = []
        self._source_state: object = None
        self._late_imports = Counter[str]()
        atexit.register(self._stop)

    def __call__(self, *arguments: Any) -> None:
        job = inspect.signature(usual.script).bind(*arguments).arguments
        script = Path(job["path"])
        forks = (
            sys.platform == "linux" and os.environ.get(SWITCH) != "0"
        )  # macOS's libraries do not survive it
        if not (forks and script.is_absolute() and script.suffix == ".py") or any(
            map(job.get, _NEEDS_A_SHELL)
        ):
            usual.script(*arguments)
            return
        snakemake = usual.Snakemake(*(job[name] for name in _DESCRIBES_JOB), None, str(script.parent))
        environment = {"OMP_NUM_THREADS": str(job["threads"])}
        if folder := job["resources"].get("tmpdir"):
            environment["TMPDIR"] = folder
        self.run(script, snakemake, environment)

    def run(self, script: Path, snakemake: object, environment: dict[str, str]) -> None:
        try:
            with self._connect() as connection:
                with self._lock:  # what two jobs imported along the way is worth having ready
                    common = [name for name, jobs in self._late_imports.items() if jobs > 1]
                    for name in common:
                        del self._late_imports[name]
                connection.send(Request(str(script), pickle.dumps(snakemake), environment, common))
                reply: Reply = connection.recv()
        except (EOFError, ConnectionError):
            raise WorkflowError(f"{script.name} crashed or was killed, perhaps for lack of memory.") from None
        with self._lock:
            self._late_imports.update(reply.modules)
        if reply.status:
            raise WorkflowError(f"{script.name} ended with status {reply.status}.")

    def _connect(self) -> Connection:
        with self._lock:
            state = _source_state()  # after an edit, old and new modules must not meet in one job
            if not self._control or state != self._source_state or self._servers[-1].poll() is not None:
                self._control, self._source_state = self._start(), state
            ours, theirs = Pipe()
            with theirs:
                socket.send_fds(self._control, [b"."], [theirs.fileno()])
        return ours

    def _start(self) -> socket.socket:
        if self._control:
            self._control.close()
        ours, theirs = socket.socketpair()
        with theirs:
            command = f"from capdyn.workflow.forkserver import serve; serve({theirs.fileno()})"
            environment = os.environ | ONE_THREAD | {"OMP_NUM_THREADS": "1"}
            self._servers.append(
                subprocess.Popen(
                    [sys.executable, "-P", "-c", command], env=environment, pass_fds=[theirs.fileno()]
                )
            )
        return ours

    def _stop(self) -> None:
        if self._control:
            self._control.close()
        for server in self._servers:
            server.wait()


def _source_state() -> list[int]:
    times = []
    for folder, folders, files in os.walk(PACKAGE):
        folders[:] = [name for name in folders if name != "__pycache__"]
        times += [_changed(f"{folder}/{name}") for name in files if name.endswith(".py")]
    return times


def _changed(path: str) -> int:
    try:
        return os.lstat(path).st_mtime_ns
    except FileNotFoundError:
        return 0

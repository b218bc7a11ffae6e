"""Let a run start after the previous one was killed.

Snakemake's lock is a file that outlives a killed process. Each run therefore also holds a lock of the
operating system, which does not. If nobody holds that one, Snakemake's is stale.
"""

import os
import socket
import sys
from contextlib import suppress
from pathlib import Path

STATE = Path(".snakemake")


def release_stale_locks() -> None:
    """Only a run on the same host is judged dead, since some shared disks keep locks to each host."""
    if sys.platform == "win32":  # no shared locks there: `snakemake --unlock` still works
        return
    import fcntl

    host = socket.gethostname()
    with suppress(OSError):  # a disk without locks: `snakemake --unlock` still works
        (STATE / "capdyn").mkdir(parents=True, exist_ok=True)
        marker = STATE / "capdyn" / "running"
        handle = os.open(marker, os.O_RDWR | os.O_CREAT)  # open until the process ends
        with suppress(BlockingIOError):
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            locks = list(STATE.glob("locks/*.lock"))
            if not locks or os.read(handle, 1024).decode() == host:
                for lock in locks:
                    lock.unlink()
                os.ftruncate(handle, 0)
                os.pwrite(handle, host.encode(), 0)
        fcntl.flock(handle, fcntl.LOCK_SH)

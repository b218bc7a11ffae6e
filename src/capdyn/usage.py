"""The memory and processor time that this process has used, on any system."""

import os
import re
import sys
from pathlib import Path


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists() and (found := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(found[1]) / 2**10  # Linux hands a parent's `ru_maxrss` down to its children
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 2**20
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def child_seconds() -> float:
    """Processor time of the child processes that have ended; Windows does not count it."""
    times = os.times()
    return times.children_user + times.children_system

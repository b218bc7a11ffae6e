"""How quickly the command starts."""

import subprocess
import sys
from pathlib import Path

from benchmarks.measure import Trial
from capdyn.reporting.results import Check


def show_help() -> Trial:
    command = [str(Path(sys.executable).with_name("capdyn")), "--help"]
    return Trial(
        lambda: subprocess.run(command, capture_output=True, text=True, check=True).stdout,
        lambda text: [Check("The usage line is missing", "usage: capdyn" not in text, 0)],
        in_process=False,
    )

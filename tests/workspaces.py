"""Drive the real workflow in a copy of the project, whose files a test may edit."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from capdyn.files import PROJECT

PARTS = ("Snakefile", "environment.yml", "workflow", "scripts", "config", "src")


@dataclass
class Run:
    code: int
    output: str

    @property
    def rules(self):
        """Those that ran, or in a dry run would."""
        return set(re.findall(r"^(?:local)?(?:rule|checkpoint) (\w+):$", self.output, re.MULTILINE))


class Workspace:
    def __init__(self, folder):
        self.folder = Path(folder)
        (self.folder / "data/raw").mkdir(parents=True)
        for part in PARTS:
            copy = shutil.copytree if (PROJECT / part).is_dir() else shutil.copy2
            copy(PROJECT / part, self.folder / part)

    def __truediv__(self, path):
        return self.folder / path

    def start(self, *arguments, cores=2, console=False):
        command = [sys.executable, "-m", "capdyn", "run", f"--cores={cores}", *map(str, arguments)]
        command[4:4] = [] if console else ["--snakemake-output"]
        return subprocess.Popen(
            [*command, "--configfile", "config/quick.yaml"],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": str(self / "src")},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
        )

    def run(self, *arguments, cores=2, check=True, console=False):
        process = self.start(*arguments, cores=cores, console=console)
        output, _ = process.communicate()
        assert process.returncode == 0 or not check, output[-6000:]
        return Run(process.returncode, output)

    def would_run(self, *arguments):
        return self.run("--dry-run", *arguments).rules

    @contextmanager
    def edited(self, path, addition="\n# an edit\n"):
        """Add to a file for the length of the block."""
        before = (self / path).read_text()
        (self / path).write_text(before + addition)
        try:
            yield
        finally:
            (self / path).write_text(before)

    def scorecard(self):
        return pd.read_csv(self / "results/scorecard.csv")

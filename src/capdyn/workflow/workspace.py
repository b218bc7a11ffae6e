"""Make a workspace, and run the workflow in one."""

import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from capdyn.errors import ConfigError
from capdyn.files import PROJECT

_COPIED = (
    "config/README.md",
    "config/config.yaml",
    "config/quick.yaml",
    "config/studies",
    "workflow/profiles",
    "data/raw/README.md",
)
_CORE_FLAGS = ("-c", "-j", "--cores", "--jobs", "--profile", "--executor")


def create(folder: Path) -> None:
    """Copy the settings and cluster profiles into `folder`, overwriting nothing."""
    for name in ("config", "workflow"):
        if (folder / name).exists():
            raise ConfigError(f"{folder / name} exists already; choose another folder, or move it away.")
    for name in _COPIED:
        source, target = PROJECT / name, folder / name
        target.parent.mkdir(parents=True, exist_ok=True)
        if source.is_dir():
            shutil.copytree(source, target, copy_function=shutil.copyfile)
        elif not target.exists():
            shutil.copyfile(source, target)


def run(arguments: Sequence[str]) -> int:
    """Become Snakemake, on the packaged Snakefile and by default on all cores."""
    cores = [] if any(argument.startswith(_CORE_FLAGS) for argument in arguments) else ["--cores=all"]
    command = [sys.executable, "-m", "snakemake", f"--snakefile={PROJECT / 'Snakefile'}", *cores, *arguments]
    os.execv(sys.executable, command)

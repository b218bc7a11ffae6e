"""Make a workspace, and run the workflow in one."""

import argparse
import os
import shlex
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
    "config/comparisons.yaml",
    "config/studies",
    "workflow/profiles",
    "data/raw/README.md",
)
_PROFILE = "workflow/profiles/default"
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
    require_utf8_configfiles(arguments)
    cores = [] if any(argument.startswith(_CORE_FLAGS) for argument in arguments) else ["--cores=all"]
    defaults = next(folder for folder in (Path(_PROFILE).resolve(), PROJECT / _PROFILE) if folder.is_dir())
    ours = [f"--snakefile={PROJECT / 'Snakefile'}", f"--workflow-profile={defaults}", *cores]
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", *ours, *one_config(arguments)])


def require_utf8_configfiles(arguments: Sequence[str]) -> None:
    """Snakemake reads these itself, and meets any other encoding with a traceback."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", action="extend", default=[], type=Path)
    for file in filter(Path.is_file, parser.parse_known_args(arguments)[0].configfile):
        try:
            file.read_text(encoding="utf-8")
        except UnicodeDecodeError:
            raise ConfigError(f"{file}: Snakemake cannot read this encoding. Save it as UTF-8.") from None


def one_config(arguments: Sequence[str]) -> list[str]:
    """Gather every `--config` at the end. Snakemake keeps only the last, and takes targets for settings."""
    others, settings, collecting = [], [], False
    for argument in arguments:
        if argument == "--":
            return list(arguments)
        if argument in ("--config", "-C"):
            collecting = True
        elif collecting and "=" in argument and not argument.startswith("-"):
            settings.append(argument)
        else:
            collecting = False
            others.append(argument)
    return [*others, "--config", *settings] if settings else others


def allow_spaces_in_python_path() -> None:
    """Snakemake puts the interpreter's path into shell commands unquoted, so find it on the PATH instead."""
    if shlex.quote(sys.executable) != sys.executable:
        python = Path(sys.executable)
        os.environ["PATH"] = os.pathsep.join([str(python.parent), os.environ.get("PATH", os.defpath)])
        sys.executable = python.name

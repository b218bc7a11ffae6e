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
from capdyn.workflow.console import Console
from capdyn.workflow.unchanged import Repeat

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
SNAKEMAKE_OUTPUT = "--snakemake-output"
# Whoever tunes Snakemake's output wants to see it.
_OUTPUT_FLAGS = (
    SNAKEMAKE_OUTPUT,
    "-q",
    "--quiet",
    "--verbose",
    "-p",
    "--printshellcmds",
    "--logger",
    "--debug",
)
_HELP = f"""usage: capdyn run [STUDY or FILE ...] [{SNAKEMAKE_OUTPUT}] [Snakemake's options]

Run the workflow here, on all cores, and show one line of progress. Often used:
  --config data_dir=DIR            read raw data from there
  --configfile config/quick.yaml   small grids
  --cores N                        use only so many
  --dry-run                        say what would run, and why
  {SNAKEMAKE_OUTPUT}               show Snakemake's own output instead

Snakemake's help follows.
"""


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
    """Run Snakemake on the packaged Snakefile, by default on all cores and behind a line of progress."""
    if {"-h", "--help"} & set(arguments):
        print(_HELP, flush=True)
    require_utf8_configfiles(arguments)
    own_output = sys.platform == "win32" or any(argument.startswith(_OUTPUT_FLAGS) for argument in arguments)
    arguments = one_config([argument for argument in arguments if argument != SNAKEMAKE_OUTPUT])
    cores = [] if any(argument.startswith(_CORE_FLAGS) for argument in arguments) else ["--cores=all"]
    defaults = next(folder for folder in (Path(_PROFILE).resolve(), PROJECT / _PROFILE) if folder.is_dir())
    command = [f"--snakefile={PROJECT / 'Snakefile'}", f"--workflow-profile={defaults}", *cores, *arguments]
    if own_output:
        return os.execv(sys.executable, [sys.executable, "-m", "snakemake", *command])
    repeat = Repeat(arguments)
    if (lines := repeat.last_lines()) is not None:
        print(
            "Nothing to be done (no file has changed since the last run).", lines, sep="\n", file=sys.stderr
        )
        return 0
    console = Console()
    succeeded = console.run(command)
    if succeeded and console.closing is not None:
        repeat.remember(console.project.data_dir, console.closing)
    return 0 if succeeded else 1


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

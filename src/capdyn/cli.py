"""The `capdyn` command. Each subcommand imports what it needs, so that `--help` is instant."""

import argparse
import atexit
import codecs
import gc
import io
import logging
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from capdyn.data.sec import command as sec
from capdyn.data.wrds import command as wrds
from capdyn.errors import CapdynError, CapdynWarning, ConfigError
from capdyn.kernels.blas import ONE_THREAD
from capdyn.workflow import estimate_command, model_commands


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        _tune_the_process()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    _print_any_character()
    try:
        if arguments[:1] == ["run"]:  # all that follows is Snakemake's, even --help
            from capdyn.workflow.workspace import run

            return run(arguments[1:])
        logging.basicConfig(format="%(message)s")
        logging.getLogger("capdyn").setLevel(logging.INFO)
        options = _parser().parse_args(arguments or ["--help"])
        with _plain_warnings():
            return options.command(options) or 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (CapdynError, OSError) as error:
        print(f"capdyn: {error}", file=sys.stderr)
        return 2 if isinstance(error, ConfigError) else 1
    except KeyboardInterrupt:
        return 130


def _tune_the_process() -> None:
    """A short command would spend much of its time collecting garbage and starting BLAS's threads."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    os.environ.update(ONE_THREAD)


def _print_any_character() -> None:
    """ASCII usually means that no locale was set, so use UTF-8. Others get escapes for what they lack."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        if codecs.lookup(sys.stdout.encoding).name == "ascii":
            sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
            os.environ["PYTHONUTF8"] = "1"  # for Snakemake and its jobs
        else:
            sys.stdout.reconfigure(errors="backslashreplace")


@contextmanager
def _plain_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: Any, **options: Any) -> None:
            if issubclass(category, CapdynWarning):
                print("capdyn: warning:", *str(message).split(), file=sys.stderr)
            else:
                usual(message, category, *where, **options)

        warnings.showwarning = show
        yield


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="capdyn", description="Reproduce and explore five papers on investment and inventory dynamics."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    model_commands.add_commands(commands)
    estimate_command.add_command(commands)

    inspect = commands.add_parser("inspect", help="say what a raw file or an artifact is and covers")
    inspect.add_argument("file", type=Path)
    inspect.add_argument("--csv", action="store_true", help="print the file as capdyn reads it")
    inspect.set_defaults(command=_inspect)

    download = commands.add_parser(
        "download",
        help="fetch data; the only use of the network",
        description="Fetch today's public data, or else what --reference, --wrds and --sec ask for.",
    )
    download.add_argument(
        "folder", type=Path, nargs="?", metavar="DIR", help="default: the config's data_dir"
    )
    download.add_argument(
        "--reference", action="store_true", help="exactly the files behind the documented results"
    )
    wrds.add_arguments(download)
    sec.add_arguments(download)
    download.set_defaults(command=_download)

    init = commands.add_parser("init", help="make a workspace with the default settings")
    init.add_argument("folder", type=Path, metavar="DIR")
    init.set_defaults(command=_init)

    commands.add_parser("run", help="run the workflow here; any further arguments go to Snakemake")
    return parser


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:  # type: ignore[override]
        from importlib.metadata import version

        print(f"capdyn {version('capdyn')}")
        parser.exit()


def _inspect(options: argparse.Namespace) -> None:
    from capdyn.data.inspection import as_read, summary
    from capdyn.reporting.tables import csv_text

    if options.csv and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")  # an escape would change the data
    print(csv_text(as_read(options.file)) if options.csv else summary(options.file), end="")


def _download(options: argparse.Namespace) -> int:
    from capdyn.studies.registry import load_config

    folder = (options.folder or Path(load_config().general.data_dir)).expanduser()
    asked = {_public: options.reference, wrds.run: options.wrds, sec.run: options.sec}
    return max(fetch(options, folder) for fetch in [f for f, wanted in asked.items() if wanted] or [_public])


def _public(options: argparse.Namespace, folder: Path) -> int:
    from capdyn.data.download.fetch import download_all, download_reference

    download = download_reference if options.reference else download_all
    outcome = download(folder, report=lambda result: print(result, flush=True))
    print(outcome.summary())
    return 1 if outcome.failed else 0


def _init(options: argparse.Namespace) -> None:
    from capdyn.workflow.workspace import create

    create(options.folder)
    print(f"Made a workspace in {options.folder}. Put raw files in its data/raw/, and there run: capdyn run")

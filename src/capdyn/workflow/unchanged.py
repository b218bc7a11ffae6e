"""Answer a repeated command without Snakemake, if not one file has changed since it last succeeded.

Any doubt goes to Snakemake: another command, a flag not listed here, or a file that was merely touched.
"""

import argparse
import hashlib
import json
import os
import stat
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from capdyn.files import PACKAGE, PROJECT, write_text

RECORD = Path(".snakemake/capdyn/unchanged.json")
_MADE = ("results", ".snakemake/metadata", ".snakemake/incomplete", ".snakemake/locks")
_CLOCK_SLACK_NS = 20_000_000  # a file system's clock ticks more coarsely than Python's


class Repeat:
    def __init__(self, arguments: Sequence[str]) -> None:
        parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
        parser.add_argument("targets", nargs="*")
        parser.add_argument("--cores", "-c")
        parser.add_argument("--config", nargs="*")
        parser.add_argument("--configfile", "--configfiles", nargs="*", action="extend", default=[])
        self._plain, files = False, []
        with suppress(argparse.ArgumentError):
            known, others = parser.parse_known_intermixed_args(arguments)
            self._plain = not others and not any(name.startswith("SNAKEMAKE_") for name in os.environ)
            files = known.configfile
        self._command = [*arguments, str(Path.cwd()), str(PACKAGE), sys.executable]
        shipped = [PROJECT / part for part in ("Snakefile", "workflow", "scripts", "config")]
        self._read = [*map(str, [PACKAGE, *shipped]), "config", "workflow", *files]
        self._began = time.time_ns() - _CLOCK_SLACK_NS

    def last_lines(self) -> str | None:
        """Those of the last run, if they still hold."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            last = json.loads(RECORD.read_text(encoding="utf-8"))
            if (
                self._plain
                and last["command"] == self._command
                and last["files"] == _digest([*self._read, *last["more"]])
            ):
                return last["lines"]
        return None

    def remember(self, data_dir: Path, lines: str) -> None:
        more = [str(data_dir), *_MADE]
        if self._plain:
            files = _digest([*self._read, *more])
            # A file that changed while the run went on may have been read before the change.
            if all(
                status.st_ctime_ns < self._began
                for _, status in _statuses([*self._read, str(data_dir)], True)
            ):
                with suppress(OSError):
                    write_text(
                        RECORD,
                        json.dumps({"command": self._command, "more": more, "files": files, "lines": lines}),
                    )


def _digest(roots: Iterable[str]) -> str:
    facts = [(path, s.st_size, s.st_mtime_ns, s.st_ctime_ns, s.st_ino) for path, s in _statuses(roots)]
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def _statuses(roots: Iterable[str], folders_too: bool = False) -> Iterator[tuple[str, os.stat_result]]:
    """Of every file below `roots`, through links."""
    pending, seen = list(roots), set()
    while pending:
        path = pending.pop()
        with suppress(OSError):
            status = Path(path).stat()
            if not stat.S_ISDIR(status.st_mode):
                yield path, status
            elif (place := (status.st_dev, status.st_ino)) not in seen:
                seen.add(place)
                with os.scandir(path) as entries:
                    names = sorted(entry.name for entry in entries)
                pending += [f"{path}/{name}" for name in names if name != "__pycache__"]
                if folders_too and "__pycache__" not in names:  # a folder's time tells of a removal
                    yield path, status

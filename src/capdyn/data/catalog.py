"""Recognise every file of a data folder by its contents.

Each start of the workflow does this, so hashes are remembered by file status and descriptions by hash.
"""

import json
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from capdyn.codehash import code_hash
from capdyn.data.description import Coverage, Description
from capdyn.errors import CapdynWarning, DataError, UnknownFormatError
from capdyn.files import PACKAGE, file_hash, write_text

_NOT_DATA = {".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".py", ".r", ".do", ".sas", ".log", ".yaml"}
_NOT_DATA_NAMES = {"manifest.json", "thumbs.db", "desktop.ini", "readme", "readme.txt", "license"}


@dataclass(frozen=True)
class Entry:
    file: str  # relative to the data folder, with forward slashes
    sha256: str
    description: Description

    @cached_property
    def series_by_name(self) -> dict[str, list[Coverage]]:
        """By the name in lower case."""
        found: dict[str, list[Coverage]] = {}
        for coverage in self.description.series:
            found.setdefault(coverage[0].lower(), []).append(coverage)
        return found


@dataclass(frozen=True)
class Unreadable:
    """A damaged file, with the clues to what it should hold. All are in lower case."""

    message: str
    labels: frozenset[str]  # its folders, its name and the parts of that
    words: frozenset[str]  # those still legible in it, and its kind and series when it was last whole


@dataclass(frozen=True)
class Catalog:
    folder: Path
    entries: tuple[Entry, ...]
    unrecognised: tuple[str, ...] = ()  # a message for each file, or part of one, that was passed over
    unreadable: tuple[Unreadable, ...] = ()  # the damaged ones among those files


def scan(folder: Path, cache_file: Path | None = None) -> Catalog:
    """Describe the files below `folder`. A foreign or damaged one is listed; see `require_readable`."""
    readers = code_hash(PACKAGE / "data" / "catalog.py")
    remembered = _read_cache(cache_file)
    known = remembered.get("descriptions", {}) if remembered.get("readers") == readers else {}
    fresh: dict[str, Any] = {"readers": readers, "hashes": {}, "descriptions": {}}
    entries, unrecognised, unreadable = [], [], []
    for path in _data_files(folder):
        file = path.relative_to(folder).as_posix()
        try:
            status = path.stat()
            # The change time cannot be set back, so it exposes new contents under an old date.
            stamp = f"{file}|{status.st_size}|{status.st_mtime_ns}|{status.st_ctime_ns}|{status.st_ino}"
            digest = remembered.get("hashes", {}).get(stamp) or file_hash(path)
        except OSError as error:
            stamp, digest = file, ""
            known[f"{file}|"] = {"unrecognised": f"{path}: {error.strerror}.", "words": []}
        key = f"{file}|{digest}"
        record = known.get(key) or _describe(path)
        if "words" in record:
            record = record | {"words": sorted({*record["words"], *_once_held(file, remembered)})}
            unreadable.append(Unreadable(record["unrecognised"], _labels(file), frozenset(record["words"])))
        fresh["hashes"][stamp], fresh["descriptions"][key] = digest, record
        if "unrecognised" in record:
            unrecognised.append(record["unrecognised"])
        else:
            series = tuple(Coverage(*coverage) for coverage in record["series"])
            fields = record | {"series": series, "columns": tuple(record["columns"])}
            unrecognised += fields.pop("notes")
            entries.append(Entry(file, digest, Description(**fields)))
    if cache_file and fresh != remembered:
        with suppress(OSError):
            write_text(cache_file, json.dumps(fresh))
    return Catalog(folder, tuple(entries), tuple(unrecognised), tuple(unreadable))


def describe_with_notes(path: Path) -> tuple[Description, list[str]]:
    """The description, and in place of warnings the doubts that the reader had."""
    from capdyn.data.identify import describe  # loads pandas, which a run with nothing new can skip

    with warnings.catch_warnings(record=True, action="always", category=CapdynWarning) as caught:
        description = describe(path)
    notes = [str(warning.message) for warning in caught or () if warning.category is CapdynWarning]
    return description, list(dict.fromkeys(notes))


def _describe(path: Path) -> dict[str, Any]:
    try:
        description, notes = describe_with_notes(path)
        return json.loads(json.dumps(asdict(description) | {"notes": notes}))
    except UnknownFormatError as error:
        return {"unrecognised": str(error)}
    except DataError as error:
        from capdyn.data.salvage import words_in

        return {"unrecognised": str(error), "words": sorted(words_in(path))}


def _once_held(file: str, remembered: dict[str, Any]) -> Iterator[str]:
    for key, record in remembered.get("descriptions", {}).items():
        if key.rpartition("|")[0] == file:
            yield from record.get("words", [record.get("kind", "")])
            yield from (name.lower() for name, *_ in record.get("series", ()))


def _labels(file: str) -> frozenset[str]:
    *folders, name = file.lower().split("/")
    stem = name.split(".")[0]
    return frozenset([*folders[-2:], stem, *re.findall(r"\w+", stem), *re.findall(r"[a-z0-9]+", stem)])


def _read_cache(cache_file: Path | None) -> dict[str, Any]:
    try:
        return json.loads(cache_file.read_text(encoding="utf-8")) if cache_file else {}
    except (OSError, ValueError):
        return {}


def _data_files(folder: Path) -> Iterator[Path]:
    visited = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        real = Path(parent).resolve()
        if real in visited:  # a link that leads back up
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        for name in sorted(names):
            ancillary = name.lower() in _NOT_DATA_NAMES or Path(name).suffix.lower() in _NOT_DATA
            if not ancillary and not name.startswith((".", "~$")):
                yield Path(parent, name)

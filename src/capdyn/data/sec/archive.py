"""Zip archives of many files, as the SEC serves them. Nothing is unpacked to disk."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from capdyn.errors import DataError


def is_archive(path: Path) -> bool:
    """By the first bytes: `zipfile.is_zipfile` misses an archive that is cut short."""
    try:
        with path.open("rb") as stream:
            return stream.read(4) == b"PK\x03\x04"
    except OSError:
        return False  # the next reader says why


@contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    """Damage found anywhere in the block is a DataError."""
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise DataError(f"{path}: the file is damaged or cut short ({error}). Download it again.") from None


def members(archive: zipfile.ZipFile, ending: str) -> list[zipfile.ZipInfo]:
    """Those whose names end so, in any folder, less hidden files and those that need a password."""
    return [
        part
        for part in archive.infolist()
        if f"/{part.filename}".lower().endswith(ending)
        and not PurePosixPath(part.filename).name.startswith(".")
        and not part.flag_bits & 1
    ]

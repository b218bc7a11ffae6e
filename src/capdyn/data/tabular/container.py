"""Tell a file's format from its first bytes, and look through gzip and zip wrappers."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

from capdyn.data.tabular.encoding import detect_encoding
from capdyn.errors import DataError, UnknownFormatError

GIB = 2**30
MAX_FILE_BYTES = 64 * GIB  # all of quarterly Compustat, every column, is a few GiB
MAX_UNPACKED_BYTES = 64 * GIB
MAX_IN_MEMORY_BYTES = 2 * GIB  # workbooks (unpacked), JSON and time-series files are read whole
HEAD_BYTES = 2**18

_MAGIC = {
    b"\xd0\xcf\x11\xe0": "xls",
    b"\x1f\x8b": "gzip",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"PAR1": "parquet",
    b"<stata_dta>": "stata",
    bytes(12) + b"\xc2\xea\x81\x60": "sas",
    b"%PDF": "binary",
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_BY_FREQUENCY = re.compile(r"(daily|weekly|monthly|quarterly|annual)[^/]*\.(csv|txt)$", re.IGNORECASE)
_WEB_PAGE_TAGS = ("<!doctype html", "<html", "<head", "<body", "<script", "<title")


class TooLargeError(DataError):
    """A file, or what it unpacks to, is past a stated limit."""


@dataclass(frozen=True)
class DataFile:
    """A file with any wrapper taken off.

    `format` is text, json, xls, xlsx, stata, sas, parquet, binary or archive (FRED's zip of several tables).
    """

    path: Path
    format: str
    wrapper: str = ""  # "gzip" or "zip"
    member: str = ""  # the file inside a zip archive
    encoding: str = ""  # of text and JSON
    head: str = ""  # the start of the text, in whole lines

    @contextmanager
    def open(self, limit: int | None = None) -> Iterator[IO[bytes]]:
        """The unpacked bytes. Damage found while reading, or more than `limit` bytes, is a DataError."""
        limit = limit or MAX_UNPACKED_BYTES
        with _reading(self.path), ExitStack() as stack:
            stream: Any
            if self.wrapper == "zip":
                archive = stack.enter_context(zipfile.ZipFile(self.path))
                _check_size(self.path, archive.getinfo(self.member).file_size, limit)
                stream = archive.open(self.member)
            elif self.wrapper == "gzip":
                _check_size(self.path, _stated_gzip_size(self.path), limit)
                stream = io.BufferedReader(_CappedGzip(self.path, limit))
            else:
                _check_size(self.path, self.path.stat().st_size, limit)
                stream = self.path.open("rb")
            yield stack.enter_context(stream)

    def read_bytes(self) -> bytes:
        with self.open(MAX_IN_MEMORY_BYTES) as stream:
            return stream.read()

    def read_text(self) -> str:
        data = self.read_bytes()
        return data.decode(detect_encoding(data) or self.encoding, errors="replace").lstrip("\ufeff")

    @property
    def stem(self) -> str:
        """The file's name without its suffixes."""
        return Path(self.member or self.path).name.split(".")[0]


def open_file(path: str | Path) -> DataFile:
    """Identify the file from its first bytes. An empty file or a web page is a DataError."""
    file = DataFile(Path(path), "binary")
    with _reading(file.path):
        _check_size(file.path, file.path.stat().st_size, MAX_FILE_BYTES)
        head = _head(file)
        if _magic(head) == "gzip":
            file = replace(file, wrapper="gzip")
        elif _magic(head) == "zip":
            with zipfile.ZipFile(file.path) as archive:
                if _WORKBOOK_PARTS & set(archive.namelist()):
                    return replace(file, format="xlsx")
                names = [part.filename for part in _members(archive)]
                if len(names) > 1 and all(map(_BY_FREQUENCY.search, names)):
                    return replace(file, format="archive")
                file = replace(file, wrapper="zip", member=_only_member(file.path, archive))
        if file.wrapper:
            head = _head(file)
    return _identified(file, head)


def open_members(file: DataFile) -> list[DataFile]:
    """The files of an archive."""
    with _reading(file.path), zipfile.ZipFile(file.path) as archive:
        members = [
            replace(file, wrapper="zip", member=_unlocked(file.path, part)) for part in _members(archive)
        ]
    return [_identified(replace(member, format="binary"), _head(member)) for member in members]


def _identified(file: DataFile, head: bytes) -> DataFile:
    if known := _magic(head):
        return replace(file, format={"zip": "xlsx", "gzip": "binary"}.get(known, known))
    encoding = detect_encoding(head)
    return _text_file(file, head, encoding) if encoding else file


def find_member(path: Path, name: str) -> str:
    """The full name of the file called `name`, in any letter case and any folder of a zip archive."""
    if not zipfile.is_zipfile(path):
        raise DataError(f"{path}: {open_file(path).format} where a zip archive was expected.")
    with _reading(path), zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            if Path(member).name.lower() == name.lower():
                return member
    raise DataError(f"{path}: the archive holds no {name}.")


def check_workbook_size(path: Path, data: bytes) -> None:
    """Refuse an xlsx workbook whose parts would unpack to more than can be read whole."""
    with _reading(path), zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_size(path, sum(part.file_size for part in archive.infolist()), MAX_IN_MEMORY_BYTES)
        if not _WORKBOOK_PARTS & set(archive.namelist()):
            raise UnknownFormatError(f"{path}: an archive inside an archive. Unpack it.")


def _text_file(file: DataFile, head: bytes, encoding: str) -> DataFile:
    text = head.decode(encoding, errors="replace").lstrip("\ufeff")
    start = text.lstrip()[:2000].lower()
    if not start:
        raise DataError(f"{file.path}: the file is empty. Download it again or remove it.")
    if start.startswith("<") and any(tag in start for tag in _WEB_PAGE_TAGS):
        raise DataError(
            f"{file.path}: this is a web page, not data. The site may have turned the download away; "
            "save the file itself from a browser."
        )
    if start.startswith("version https://git-lfs"):
        raise DataError(f"{file.path}: this is a Git LFS pointer, not the data. Run `git lfs pull`.")
    if len(head) == HEAD_BYTES:
        text = text[: max(text.rfind("\n"), text.rfind("\r")) + 1] or text
    is_json = start.startswith("{") or "".join(start.split()).startswith(("[{", "[["))
    return replace(file, format="json" if is_json else "text", encoding=encoding, head=text)


def _head(file: DataFile) -> bytes:
    with file.open() as stream:
        return stream.read(HEAD_BYTES)


def _magic(head: bytes) -> str:
    # Stata before version 13: release number, byte order, then 1 and 0.
    if len(head) > 4 and 102 <= head[0] <= 115 and head[1] in (1, 2) and head[2:4] == b"\x01\x00":
        return "stata"
    return next((name for magic, name in _MAGIC.items() if head.startswith(magic)), "")


def _members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    return [
        part
        for part in archive.infolist()
        if not part.is_dir()
        and not re.search(r"^\.|(^|_)readme", Path(part.filename).name.lower())
        and "__MACOSX" not in part.filename
    ]


def _only_member(path: Path, archive: zipfile.ZipFile) -> str:
    if len(members := _members(archive)) != 1:
        raise UnknownFormatError(f"{path}: the archive holds {len(members)} files, not one. Unpack it.")
    return _unlocked(path, members[0])


def _unlocked(path: Path, member: zipfile.ZipInfo) -> str:
    if member.flag_bits & 1:
        raise UnknownFormatError(f"{path}: the archive needs a password. Unpack it.")
    return member.filename


def _check_size(path: Path, size: int, limit: int) -> None:
    if size > limit:
        raise TooLargeError(
            f"{path}: its contents exceed the limit of {limit / GIB:g} GiB. Keep fewer rows or columns."
        )


def _stated_gzip_size(path: Path) -> int:
    """A lower bound: gzip records the unpacked size modulo 4 GiB. A cut file ends in noise instead."""
    with path.open("rb") as stream:
        packed = stream.seek(0, io.SEEK_END)
        stream.seek(max(packed - 4, 0))
        stated = int.from_bytes(stream.read(4), "little")
    return stated if stated <= 1032 * packed else 0  # deflate cannot pack more tightly


class _CappedGzip(io.RawIOBase):
    """Counts while unpacking, since the size that a gzip file states cannot be relied on."""

    def __init__(self, path: Path, limit: int) -> None:
        self._path, self._limit, self._stream = path, limit, gzip.GzipFile(path)

    def readinto(self, buffer: Any) -> int:
        count = self._stream.readinto(buffer)
        _check_size(self._path, self._stream.tell(), self._limit)
        return count

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._stream.seek(offset, whence)

    def close(self) -> None:
        self._stream.close()
        super().close()


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise DataError(f"{path}: the file is damaged or cut short ({error}). Download it again.") from None
    except NotImplementedError as error:
        raise DataError(f"{path}: {error}. Unpack the archive by hand.") from None
    except OSError as error:
        raise DataError(f"{path}: {error.strerror or error}.") from None

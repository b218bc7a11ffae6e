import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from capdyn.data.tabular import container
from capdyn.data.tabular.container import open_file
from capdyn.data.tabular.sheets import read_sheets
from capdyn.errors import DataError, UnknownFormatError

TEXT = ("Title\n\nID,Value\n" + "".join(f"{i},{i}.5\n" for i in range(500))).encode()


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return packed.getvalue()


def workbook():
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for row in [["Title"], [], ["ID", "Value"], *([i, i + 0.5] for i in range(500))]:
        book.active.append(row)
    book.save(packed)
    return packed.getvalue()


@pytest.fixture
def sheet_of(tmp_path):
    def first_sheet(data):
        (tmp_path / "f.csv").write_bytes(data)
        return read_sheets(open_file(tmp_path / "f.csv"))[0]

    return first_sheet


@pytest.mark.parametrize(
    "data",
    [TEXT, gzip.compress(TEXT), zipped(README=b"x", data=TEXT), workbook(), gzip.compress(workbook())],
    ids=["text", "gzip", "zip", "xlsx", "xlsx in gzip"],
)
def test_contents_decide_the_format_and_chunks_match_the_whole(sheet_of, data):
    sheet = sheet_of(data)
    header = sheet.find_header(lambda keys: "id" in keys)
    values = sheet.table(header).numbers("value")
    assert values.to_dict() == {i + 4: i + 0.5 for i in range(500)}
    assert pd.concat(part.numbers("value") for part in sheet.chunks(header, ["value"], 128)).equals(values)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"\n<!DOCTYPE html><html><body>Access denied</body></html>", "a web page"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (gzip.compress(TEXT)[:300], "cut short"),
        (workbook()[:3000], "cut short"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "damaged"),
    ],
    ids=["empty", "blank", "html", "lfs", "gzip", "xlsx", "xls"],
)
def test_damage_is_an_error_and_not_a_foreign_file(sheet_of, data, message):
    with pytest.raises(DataError, match=rf"f\.csv.*{message}") as error:
        sheet_of(data)
    assert not isinstance(error.value, UnknownFormatError)


def test_archive_of_several_files(sheet_of):
    with pytest.raises(UnknownFormatError, match="2 files"):
        sheet_of(zipped(a=TEXT, b=TEXT))


@pytest.mark.parametrize(
    ("limit", "data"),
    [
        ("MAX_FILE_BYTES", TEXT),
        ("MAX_UNPACKED_BYTES", zipped(data=TEXT)),
        ("MAX_UNPACKED_BYTES", gzip.compress(TEXT)),
        ("MAX_UNPACKED_BYTES", gzip.compress(TEXT) + gzip.compress(b"\n")),  # states only its last part
        ("MAX_IN_MEMORY_BYTES", workbook()),
    ],
    ids=["file", "zip", "gzip", "gzip in parts", "workbook"],
)
def test_size_limits(sheet_of, monkeypatch, limit, data):
    monkeypatch.setattr(container, limit, 20_000 if "MEMORY" in limit else 3000)
    with pytest.raises(DataError, match="exceed the limit"):
        sheet_of(data)

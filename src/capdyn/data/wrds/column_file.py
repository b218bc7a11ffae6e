"""Read some columns of a large table, whatever it was saved as.

A regular text file goes through pyarrow block by block, keeping only the columns asked for. One that pyarrow
cannot take at face value (decimal commas, ragged rows, a stray word) is read again cell by cell, which is
slower but either understands it or names the row at fault.
"""

import codecs
import datetime as dt
import re
import string
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from capdyn.data.tabular.container import DataFile, open_file
from capdyn.data.tabular.dates import SAS_ORIGIN, SPREADSHEET_ORIGIN
from capdyn.data.tabular.numbers import clean, decimal_mark
from capdyn.data.tabular.sheets import Sheet, read_sheets
from capdyn.data.tabular.table import Table, column_key
from capdyn.data.wrds.binary import binary_format, binary_names, read_binary
from capdyn.data.wrds.headings import column_names
from capdyn.errors import DataError, caution

BLOCK_BYTES = 2**23
# SAS and Stata write their special missing values as letters: B, .B or .b.
LETTERS = tuple(dot + letter for dot in ("", ".") for letter in string.ascii_letters)
_NULLS = ["", ".", "NA", "NaN", "nan", "NULL", "#N/A", *LETTERS]
_NO_TEXT = {"", ".", "NA", "NAN", "NULL", "#N/A"}
_CODE = re.compile(r"[A-Z0-9_/]+")
_NO_DATE = (*LETTERS, "99999999", "0")
_DAY = np.timedelta64(1, "D")


@dataclass(frozen=True)
class ColumnFile:
    file: DataFile
    names: tuple[str, ...]  # as the file spells them
    sheet: Sheet | None = None  # of text or a workbook
    header: int = 0
    notes: tuple[str, ...] = ()  # on columns of numbers that have no name

    @property
    def path(self) -> Path:
        return self.file.path

    @cached_property
    def keys(self) -> list[str]:
        """For each of `names`, what readers call it; "" if it has none."""
        return column_names([column_key(name) for name in self.names])

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(filter(None, self.keys))

    def read(self, types: Mapping[str, str]) -> pd.DataFrame:
        """The columns named by `types`, indexed by row number, without rows that are empty in all of them.

        A type is `number`, `date`, `text`, `code` (text in upper case) or `auto` (numbers if all cells
        are, else text). Text comes as a categorical.
        """
        if repeated := [name for name in types if self.columns.count(name) > 1]:
            raise DataError(f"{self.path}: two columns are named {repeated[0]}. Rename or delete one.")
        table = self._cells(types)
        origin = None if self.sheet or self.file.format == "parquet" else SAS_ORIGIN
        columns = {name: _convert(table, name, kind, origin) for name, kind in types.items()}
        frame = pd.DataFrame(columns, index=table.cells.index, copy=False)
        empty = np.all([column.isna() for column in columns.values()], axis=0)
        return frame[~empty] if empty.any() else frame

    def _cells(self, types: Mapping[str, str]) -> Table:
        spelled = dict(zip(self.keys, self.names, strict=True))
        renamed = {column_key(spelled[name]): name for name in types}
        if self.sheet is None:
            cells = read_binary(self.file, [spelled[name] for name in types])
            cells = cells.rename(columns=lambda name: renamed[column_key(name)])
            return Table(str(self.path), cells.set_axis(pd.RangeIndex(1, len(cells) + 1)), spelled)
        if self.file.format == "text" and (regular := self._regular_text(self.sheet, types)) is not None:
            return Table(self.sheet.where, regular, spelled, self.sheet.delimiter)
        chunks = self.sheet.chunks(self.header, set(renamed))
        pieces = [self._without_notes(piece.cells.rename(columns=renamed)) for piece in chunks]
        if self.file.format == "text":
            pieces = [piece.astype("string[pyarrow]") for piece in pieces]
        cells = pd.concat(pieces) if pieces else pd.DataFrame(columns=list(types), dtype=object)
        return Table(self.sheet.where, cells, spelled, self.sheet.delimiter)

    def _without_notes(self, cells: pd.DataFrame) -> pd.DataFrame:
        """Drop lines such as "Source: WRDS": words in the first column and nothing beside them."""
        first = self.columns[0]
        if first not in cells or cells.shape[1] == 1:
            return cells
        alone = (cells.drop(columns=first) == "").all(axis=1)
        return cells.drop([row for row, cell in cells[first][alone].items() if not clean(cell).isdigit()])

    def _regular_text(self, sheet: Sheet, types: Mapping[str, str]) -> pd.DataFrame | None:
        """The fast route, or None if the file needs a closer look."""
        mark = decimal_mark(cell for row in sheet.head[self.header + 1 :] for cell in row)
        if mark == "," or (sheet.delimiter == ";" and not mark):
            return None
        keys = [key if key in types else f" {i}" for i, key in enumerate(self.keys)]
        text = pa.dictionary(pa.int32(), pa.string())
        schema = pa.schema({name: pa.float64() if kind == "number" else text for name, kind in types.items()})
        convert = csv.ConvertOptions(include_columns=schema.names, column_types=schema, null_values=_NULLS)
        parse = csv.ParseOptions(delimiter=sheet.delimiter, ignore_empty_lines=False)
        skip, pieces = self.header + 1, [schema.empty_table()]
        for block in _blocks(self.file):
            options = csv.ReadOptions(column_names=keys, skip_rows=skip, use_threads=False)
            try:
                pieces.append(csv.read_csv(pa.BufferReader(block), options, parse, convert))
            except pa.ArrowInvalid:
                return None
            if len(pieces[-1]) != block.count(block[-1:]) - skip:  # a quote has swallowed lines
                return None
            skip = 0
        table = pa.concat_tables(pieces)
        del pieces
        cells = table.to_pandas(split_blocks=True, self_destruct=True, use_threads=False)
        pa.default_memory_pool().release_unused()
        for name, kind in types.items():
            if kind == "number" and np.isinf(cells[name]).any():
                return None
            if kind != "number" and any(cell.lstrip().startswith('"') for cell in cells[name].cat.categories):
                return None  # a space before the quote
        return cells.set_axis(pd.RangeIndex(self.header + 2, self.header + 2 + len(cells)))


def open_columns(path: str | Path, is_header: Callable[[list[str]], bool]) -> ColumnFile | None:
    """The table whose lower-case column names pass the test, if the file has one. Reads only its start."""
    file = open_file(path)
    if binary_format(file):
        names = binary_names(file)
        return (
            ColumnFile(file, names) if is_header(column_names([column_key(name) for name in names])) else None
        )
    for sheet in read_sheets(file):
        if (row := sheet.find_header(lambda keys: is_header(column_names(keys)))) is not None:
            notes = tuple(map(caution, sheet.check_unnamed(row, sheet.head[row + 1 :])))
            return ColumnFile(file, tuple(map(clean, sheet.head[row])), sheet, row, notes)
    return None


def _blocks(file: DataFile) -> Iterator[bytes]:
    """Whole lines, several MB at a time, in an encoding that agrees with ASCII."""
    wide = file.encoding.startswith(("utf-16", "utf-32"))
    decoder = codecs.getincrementaldecoder(file.encoding)("replace")
    ending = b"\n" if "\n" in file.head else b"\r"
    rest = b""
    with file.open() as stream:
        while data := stream.read(BLOCK_BYTES):
            data = rest + (decoder.decode(data).encode() if wide else data)
            cut = data.rfind(ending) + 1
            rest = data[cut:]
            if cut:
                yield data[:cut]
    if rest:
        yield rest + ending


def _convert(table: Table, name: str, kind: str, origin: dt.date | None) -> pd.Series:
    cells = table.cells[name]
    if kind == "date":
        if pd.api.types.is_datetime64_any_dtype(cells):
            return cells.dt.tz_localize(None).astype("datetime64[s]").dt.normalize()
        return table.dates(name, _NO_DATE, origin or _day_count_origin(cells))
    if kind == "number":
        return table.numbers(name, LETTERS)
    if kind == "auto" and not pd.api.types.is_datetime64_any_dtype(cells):
        try:
            numbers = table.numbers(name, LETTERS)
        except DataError:
            pass
        else:
            if numbers.notna().any():
                return numbers
    return _labels(table, name, kind == "code")


def _labels(table: Table, name: str, is_code: bool) -> pd.Series:
    cells = table.labelled(name)
    positions, distinct = pd.factorize(cells)
    texts = [clean(cell).upper() if is_code else clean(cell) for cell in distinct]
    labels = [None if text.upper() in _NO_TEXT else text for text in texts]
    for position, label in enumerate(labels):
        if is_code and label and not _CODE.fullmatch(label):  # a filter would drop the row unnoticed
            raise DataError(
                f"{table.where}, row {cells.index[np.argmax(positions == position)]}, column {cells.name}: "
                f"{clean(distinct[position])!r} is not a code as WRDS writes them. Correct the cell."
            )
    return pd.Series(pd.Categorical([*labels, None]).take(positions), index=cells.index)


def _day_count_origin(cells: pd.Series) -> dt.date:
    """Whether dates that lost their format count days from 1960 (SAS, Stata) or 1900 (spreadsheets).

    WRDS dates lie between 1925 and now and are mostly the last day of a month, which settles it.
    """
    counts = pd.to_numeric(pd.Series(np.asarray(cells.unique(), dtype=object)), errors="coerce")
    days = counts[counts.abs() < 1e5].to_numpy(dtype=float).astype("timedelta64[D]")

    def evidence(origin: dt.date) -> tuple[int, int]:
        dates = np.datetime64(origin) + days
        possible = (dates >= np.datetime64("1925-01-01")) & (dates <= np.datetime64("today") + 366 * _DAY)
        return possible.sum(), (dates.astype("datetime64[M]") != (dates + _DAY).astype("datetime64[M]")).sum()

    return max(SAS_ORIGIN, SPREADSHEET_ORIGIN, key=evidence)

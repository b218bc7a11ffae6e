"""Text files and workbooks as sheets of rows, and the table under a sheet's header.

file = open_file(path)
for sheet in read_sheets(file):                      # costs only the first lines of a text file
    row = sheet.find_header(lambda keys: "permno" in keys)
    if row is not None:
        table = sheet.table(row)                     # or, for a huge file, sheet.chunks(row, columns)
        table.numbers("ret", missing=["B", "C"]), table.dates("date")
"""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from capdyn.data.tabular.container import DataFile, check_workbook_size, open_members
from capdyn.data.tabular.dialect import sniff_delimiter
from capdyn.data.tabular.numbers import clean, looks_like_amount
from capdyn.data.tabular.table import Table, column_key
from capdyn.errors import DataError

HEAD_ROWS = 100  # a header must lie within these
Row = list[Any]


@dataclass
class Sheet:
    """A worksheet or a text file. Nothing is read until it is asked for."""

    file: DataFile
    name: str = ""
    delimiter: str = ""
    load: Callable[[], list[Row]] | None = None  # of a worksheet, or of a part of a sheet
    skipped: int = 0  # rows of the file above this part

    @property
    def where(self) -> str:
        return f"{self.file.path}, sheet {self.name}" if self.name else str(self.file.path)

    @cached_property
    def head(self) -> list[Row]:
        """The first rows."""
        if self.load:
            return self.rows[:HEAD_ROWS]
        try:
            return list(islice(self._split(io.StringIO(self.file.head, newline="")), HEAD_ROWS))
        except DataError:
            return []

    @cached_property
    def rows(self) -> list[Row]:
        """Every row, empty ones too, so that `rows[i]` is row i + 1 of the file."""
        if self.load:
            return self.load()
        text = self.file.read_text()
        rows = list(self._split(io.StringIO(text, newline="")))
        if re.search(r'[,;\t|]"[-\d.,]*\Z', text[-40:]) and text[-40:].splitlines()[-1].count('"') % 2:
            raise DataError(f"{self.where}, row {len(rows)}: the file is cut short inside a number.")
        return rows

    def part(self, rows: slice = slice(None), columns: slice = slice(None)) -> "Sheet":
        """Some rows or columns as a sheet of their own. Messages keep the file's row numbers."""
        skipped = self.skipped + (rows.start or 0)
        return replace(self, load=lambda: [row[columns] for row in self.rows[rows]], skipped=skipped)

    def find_header(self, is_header: Callable[[list[str]], bool]) -> int | None:
        """The position of the first row whose `column_key`s pass the test."""
        keyed = ([column_key(cell) for cell in row] for row in self.head)
        return next((i for i, keys in enumerate(keyed) if any(keys) and is_header(keys)), None)

    def table(self, header: int, columns: Collection[str] | None = None) -> Table:
        """The rows under row `header`, less empty rows, repeats of the header and unnamed columns."""
        table = self._table(header, columns, enumerate(self.rows[header + 1 :], self.skipped + header + 2))
        return replace(table, notes=self.check_unnamed(header, self.rows[header + 1 :]))

    def check_unnamed(self, header: int, rows: list[Row]) -> tuple[str, ...]:
        """A note for each column of numbers without a name, other than row labels on the left.

        One just after the last name is a DataError: a name left out anywhere would have moved the rest.
        """
        names = [clean(cell) for cell in self.head[header]]
        named = [i for i, name in enumerate(names) if name]
        notes = []
        for i in range(min(named, default=0), len(names)):
            if names[i] or not (count := sum(looks_like_amount(row[i]) for row in rows if len(row) > i)):
                continue
            place = (
                f"{self.where}, row {self.skipped + header + 1}: column {i + 1} holds numbers but has no name"
            )
            # Beside a worksheet's table a few numbers are somebody's workings.
            if named and i == named[-1] + 1 and (self.delimiter or 4 * count > len(rows)):
                raise DataError(f"{place}, so the names may have shifted. Name every column, or delete it.")
            notes.append(f"{place}, and is not read.")
        return tuple(notes)

    def chunks(
        self, header: int, columns: Collection[str] | None = None, size: int = 200_000
    ) -> Iterator[Table]:
        """As `table`, in pieces of `size` rows, without holding a text file in memory."""
        if self.load:
            yield self.table(header, columns)
            return
        self.check_unnamed(header, self.head[header + 1 :])
        with self.file.open() as stream:
            text = io.TextIOWrapper(stream, self.file.encoding, errors="replace", newline="")
            numbered = islice(enumerate(self._split(text), 1), header + 1, None)
            for first in numbered:
                piece = (row for part in ([first], islice(numbered, size - 1)) for row in part)
                yield self._table(header, columns, piece)

    def _table(self, header: int, columns: Collection[str] | None, rows: Iterable[tuple[int, Row]]) -> Table:
        names = [clean(cell) for cell in self.head[header]]
        keys = [name.lower() for name in names]
        kept = [i for i, key in enumerate(keys) if key and (columns is None or key in columns)]
        if repeated := [names[i] for i in kept if keys.count(keys[i]) > 1]:
            raise DataError(
                f"{self.where}, row {header + 1}: two columns are named {repeated[0]}. Rename or delete one."
            )
        width = max((i + 1 for i, key in enumerate(keys) if key), default=0)
        numbers, body = [], []
        for number, row in rows:
            if not any(map(clean, row)) or row == self.head[header]:
                continue
            if len(row) != len(keys):
                row = self._fit(number, row, width, len(keys))
            numbers.append(number)
            body.append([row[i] for i in kept])
        grid = np.array(body, dtype=object).reshape(len(body), len(kept))
        cells = pd.DataFrame(grid, index=numbers, columns=[keys[i] for i in kept], dtype=object)
        return Table(self.where, cells, {keys[i]: names[i] for i in kept}, self.delimiter)

    def _fit(self, number: int, row: Row, named: int, width: int) -> Row:
        """Pad a note or a row without its trailing delimiters; refuse a row whose cells may have moved."""
        if any(map(clean, row[width:])):
            cause = "A cell may hold an unquoted delimiter"
        elif len(row) < named and any(character.isdigit() for character in row[0][:1] + row[-1][:1]):
            cause = "The file may be cut short"
        else:
            return row + [""] * (width - len(row))
        raise DataError(f"{self.where}, row {number}: {len(row)} cells under {named} column names. {cause}.")

    def _split(self, lines: Iterable[str]) -> Iterator[Row]:
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        try:
            yield from reader
        except csv.Error as error:
            raise DataError(f"{self.where}, line {reader.line_num}: {error}. Is a quote unclosed?") from None


def read_sheets(file: DataFile) -> list[Sheet]:
    """The sheets of a workbook, the one sheet of a text file, or none for any other format."""
    if file.format == "text":
        return [Sheet(file, delimiter=sniff_delimiter(file.head))]
    if file.format == "archive":
        return [
            replace(sheet, name=part.member) for part in open_members(file) for sheet in read_sheets(part)
        ]
    if file.format not in ("xls", "xlsx"):
        return []
    data = file.read_bytes()
    if file.format == "xlsx":
        check_workbook_size(file.path, data)
    book = _calamine(file, lambda: CalamineWorkbook.from_filelike(io.BytesIO(data)))

    def load(name: str) -> list[Row]:
        return _calamine(file, lambda: book.get_sheet_by_name(name).to_python(skip_empty_area=False))

    return [Sheet(file, name, load=partial(load, name)) for name in book.sheet_names]


def _calamine(file: DataFile, action: Callable[[], Any]) -> Any:
    try:
        return action()
    except BaseException as error:
        # Some damage makes the Rust library panic, which is no Exception and has no importable class.
        if not isinstance(error, CalamineError | OSError) and type(error).__name__ != "PanicException":
            raise
        raise DataError(
            f"{file.path}: the workbook is damaged, cut short or locked ({error}). Download or save it again."
        ) from None

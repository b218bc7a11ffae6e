"""Cells under a header, with the row numbers that messages need."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from capdyn.data.tabular.dates import SPREADSHEET_ORIGIN, parse_dates
from capdyn.data.tabular.numbers import clean, decimal_mark, parse_numbers
from capdyn.errors import DataError


def column_key(cell: Any) -> str:
    """A header cell as it is compared: trimmed and in lower case."""
    return clean(cell).lower()


@dataclass(frozen=True)
class Table:
    """Unparsed cells. Columns are `column_key`s and the index is the row number in the file."""

    where: str  # the file, and the sheet if there is one
    cells: pd.DataFrame
    names: dict[str, str]  # each column's name as the file spells it
    delimiter: str = ""  # empty for a workbook

    def text(self, column: str) -> pd.Series:
        """Trimmed text, "" where empty."""
        codes, distinct = pd.factorize(self.cells[column])
        texts = pd.Series([*map(clean, distinct), ""], dtype=object)
        return pd.Series(texts.to_numpy()[codes], index=self.cells.index, name=column)

    def numbers(self, column: str, missing: Collection[str] = ()) -> pd.Series:
        return parse_numbers(self.labelled(column), self.where, missing=missing, fallback=self.decimal_mark)

    def dates(
        self, column: str, missing: Collection[str] = (), origin: dt.date = SPREADSHEET_ORIGIN
    ) -> pd.Series:
        return parse_dates(self.labelled(column), self.where, missing=missing, origin=origin)

    def labelled(self, column: str) -> pd.Series:
        return self.cells[column].rename(self.names.get(column, column))

    def decimal_mark(self, cell: str) -> str:
        """Settle a cell such as 1,234 by the other columns, or failing that by the delimiter."""
        if shown := decimal_mark(self.cells.head(2000).to_numpy(dtype=object).ravel()):
            return shown
        if self.delimiter == ";":  # the choice of locales with decimal commas, where 1.234 may be thousands
            return "," if "," in cell else ""
        return "." if self.delimiter == "," or "." in cell else ""


def drop_duplicates(frame: pd.DataFrame, keys: Sequence[str], where: str) -> pd.DataFrame:
    """Sort parsed rows by `keys` and drop exact repeats. Rows that differ under one key are a DataError."""
    keys = list(keys)
    if frame.duplicated(keys).any():
        frame = frame.drop_duplicates()
        clashes = frame[frame.duplicated(keys, keep=False)].sort_values(keys, kind="stable")
        if len(clashes):
            key = ", ".join(f"{name} {clean(clashes[name].iloc[0])}" for name in keys)
            raise DataError(
                f"{where}, rows {clashes.index[0]} and {clashes.index[1]}: conflicting duplicates for "
                f"{key.replace(' 00:00:00', '')}. Delete the wrong row."
            )
    return frame.sort_values(keys, kind="stable")

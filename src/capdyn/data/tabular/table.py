"""Cells under a header, with the row numbers that messages need."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from capdyn.data.tabular.dates import SPREADSHEET_ORIGIN, parse_dates
from capdyn.data.tabular.numbers import (
    clean,
    decimal_mark,
    has_symbol,
    looks_like_number,
    parse_numbers,
    split_symbol,
)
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
    notes: tuple[str, ...] = ()  # what was passed over

    def text(self, column: str) -> pd.Series:
        """Trimmed text, "" where empty."""
        codes, distinct = pd.factorize(self.cells[column])
        texts = pd.Series([*map(clean, distinct), ""], dtype=object)
        return pd.Series(texts.to_numpy()[codes], index=self.cells.index, name=column)

    def labels(self, column: str) -> pd.Series:
        """Text in lower case, with the 1984 that a program has saved as 1984.0 put back."""
        return self.text(column).str.lower().str.replace(r"^(\d+)[.,]0+$", r"\1", regex=True)

    def numbers(self, column: str, missing: Collection[str] = ()) -> pd.Series:
        return parse_numbers(self.labelled(column), self.where, missing=missing, fallback=self.decimal_mark)

    def amounts(self, column: str, groups: pd.Series | None = None) -> tuple[pd.Series, pd.Series]:
        """Numbers that may carry a percent or currency sign (5% is 5), and the units that each row's names.

        A column, or each of its `groups`, must keep to one sign: beside 5%, a plain 0.05 could mean either.
        """
        cells = self.labelled(column)
        distinct = () if pd.api.types.is_numeric_dtype(cells) else cells.unique()
        marked = {c: s for c in distinct if (s := split_symbol(c))[1]} if has_symbol(distinct) else {}
        if not marked:
            return self.numbers(column), pd.Series("", cells.index)
        bare = cells.map(lambda cell: marked.get(cell, (cell,))[0]).astype(object)
        units = cells.map(lambda cell: marked.get(cell, (cell, ""))[1])
        counted = bare.map(looks_like_number).to_numpy(dtype=bool)
        keys = (units * 0 if groups is None else groups).to_numpy()
        first = units.where(counted).groupby(keys).transform("first").fillna("")
        if (odd := counted & (units != first).to_numpy()).any():
            raise DataError(
                f"{self.where}, row {cells.index[odd][0]}, column {cells.name}: "
                f"{clean(cells[odd].iloc[0])!r} is not marked like the numbers above it. "
                "Give all or none a percent or currency sign."
            )
        return parse_numbers(bare, self.where, fallback=self.decimal_mark), first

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

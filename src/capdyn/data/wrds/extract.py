"""A user's WRDS download: its layout, and the columns that a reader asks for."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from capdyn.data.wrds.column_file import ColumnFile, open_columns
from capdyn.data.wrds.layouts import LAYOUTS, Layout, column_type, recognise
from capdyn.data.wrds.plausible import check_period_dates
from capdyn.errors import DataError

_IDENTIFIERS = ("gvkey", "permno", "permco", "lpermno")
_DATED_BY = {layout.dates[0] for layout in LAYOUTS}
_PERIOD_ENDS = ("datadate", "date", "mthcaldt", "yyyymm")
_EMPTY = {"number": "float64", "date": "datetime64[s]"}


@dataclass(frozen=True)
class Extract:
    file: ColumnFile
    layout: Layout

    @classmethod
    def open(cls, path: str | Path, *kinds: str) -> "Extract":
        """Read the header of a file that has to be of one of `kinds`."""
        expected = next(layout for layout in LAYOUTS if layout.kind == kinds[0])
        file = open_columns(path, lambda keys: bool(recognise(keys))) or open_columns(
            path, lambda keys: bool({*_IDENTIFIERS, *_DATED_BY} & set(keys))
        )
        if file is None:
            raise DataError(
                f"{path}: not a table of {expected.table}; it has no column {expected.identifier}."
            )
        layout = recognise(file.columns) or expected
        if layout.kind not in kinds:
            raise DataError(f"{path}: this is a table of {layout.table}, where {kinds[0]} is needed.")
        extract = cls(file, layout)
        extract.require([layout.identifier, layout.dates[0]])
        return extract

    @property
    def path(self) -> Path:
        return self.file.path

    def __contains__(self, column: str) -> bool:
        return column in self.file.columns

    def require(self, columns: Iterable[str]) -> None:
        if absent := [name for name in dict.fromkeys(columns) if name not in self]:
            raise DataError(
                f"{self.path}: this {self.layout.table} extract has no column {', '.join(absent)}. "
                "Add it to the WRDS query; docs/wrds.md lists what to request."
            )

    def read(self, required: Iterable[str], optional: Iterable[str] = ()) -> pd.DataFrame:
        """Only these columns, typed. An optional column that the file lacks comes back empty."""
        required = list(required)
        self.require(required)
        types = {name: column_type(name) for name in [*required, *optional]}
        frame = self.file.read({name: kind for name, kind in types.items() if name in self})
        for name in frame.columns.intersection(_IDENTIFIERS):
            if (broken := frame[name] % 1 > 0).any():
                raise DataError(
                    f"{self.path}, row {broken.idxmax()}, column {name}: {frame[name][broken].iloc[0]} "
                    "is not an identifier, which is a whole number."
                )
        for name in frame.columns.intersection(_PERIOD_ENDS):
            check_period_dates(frame[name], name, self.path)
        frame = frame.reset_index(drop=True)
        for name, kind in types.items():
            if name not in self:
                frame[name] = pd.Series(np.nan, index=frame.index).astype(_EMPTY.get(kind, "category"))
        return frame

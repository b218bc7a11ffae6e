"""Any tidy panel of firms: a firm column, a year column and columns of values."""

from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from capdyn.data.wrds.column_file import ColumnFile, open_columns
from capdyn.data.wrds.layouts import column_type
from capdyn.errors import DataError

# The first name that a file has is the one used.
FIRM_NAMES = ("firm", "firm_id", "firmid", "firm id", "gvkey", "permco", "permno", "id", "cusip", "company")
YEAR_NAMES = ("year", "fyear", "fiscal_year", "fiscal year")
_NOT_YEARLY = {"quarter", "qtr", "fqtr", "month", "indfmt", "datafmt"}


def is_firm_panel(columns: Collection[str]) -> bool:
    names = set(columns) - {""}
    keyed = bool(names & set(FIRM_NAMES)) and bool(names & set(YEAR_NAMES))
    return keyed and len(names) > 2 and not names & _NOT_YEARLY


def read_firm_panel(path: str | Path, columns: Sequence[str] | None = None) -> pd.DataFrame:
    """`firm`, `year` and the value `columns` (all by default), sorted by firm and year.

    Names are in lower case, with underscores for spaces.
    Firms are whole numbers if all their identifiers are, else text. Two rows for one firm and year are an
    error. Years may have gaps, so take lags with `capdyn.data.wrds.periods.PanelCalendar`.
    """
    file = open_columns(path, is_firm_panel)
    if file is None:
        raise DataError(
            f"{path}: not a yearly panel of firms. It needs a column named {' or '.join(FIRM_NAMES[:2])}, "
            "one named year, and columns of values."
        )
    firm, year = (next(name for name in names if name in file.columns) for names in (FIRM_NAMES, YEAR_NAMES))
    others = {"_".join(name.split()): name for name in file.columns if name not in (firm, year)}
    if absent := [name for name in columns or () if name not in others]:
        raise DataError(f"{path}: there is no column {', '.join(absent)}. It has {', '.join(others)}.")
    values = {name: column_type(name, "auto") for name in others.values()}
    if columns is not None:
        values = {others[name]: column_type(name) for name in columns}
    frame = file.read({firm: "text", year: "number", **values})
    _refuse_stray_words(file, frame, [name for name, kind in values.items() if kind == "auto"])
    for name, broken, cause in (
        (firm, frame[firm].isna(), "is empty"),
        (year, ~(frame[year] % 1 == 0), "is not a whole year"),
    ):
        if broken.any():
            raise DataError(f"{path}, row {broken.idxmax()}: {name} {cause}. Correct or delete the row.")
    if frame.empty:
        raise DataError(f"{path}: the file has no rows.")
    names = {firm: "firm", year: "year"} | {spelled: name for name, spelled in others.items()}
    frame = frame.rename(columns=names).astype({"year": np.int64})
    frame["firm"] = _identifiers(frame["firm"].astype(str))
    frame = frame.sort_values(["firm", "year"], kind="stable")
    if len(twins := frame[frame.duplicated(["firm", "year"], keep=False)]):
        raise DataError(
            f"{path}, rows {twins.index[0]} and {twins.index[1]}: firm {twins['firm'].iloc[0]} has two rows "
            f"for {twins['year'].iloc[0]}. Keep one row for each firm and year."
        )
    return frame.reset_index(drop=True)


def _identifiers(labels: pd.Series) -> pd.Series:
    """Whole numbers if all are, with or without leading zeros, a spreadsheet's separators or a closing .0."""
    if not labels.str.fullmatch("([0-9]{1,18}|[1-9][0-9]{0,2}([,. '\xa0][0-9]{3}){1,5})([.]0)?").all():
        return labels
    return labels.str.removesuffix(".0").str.replace("[^0-9]", "", regex=True).astype(np.int64)


def _refuse_stray_words(file: ColumnFile, frame: pd.DataFrame, columns: Sequence[str]) -> None:
    """A column of names is text, but one of numbers with a slip in it is an error."""
    for name in frame[list(columns)].select_dtypes("category"):
        cells = frame[name].dropna().astype(str)
        if cells.empty:
            frame[name] = np.nan
        elif cells.str.fullmatch(r"[-+(]?[\d.,' ]*\d[%)]?").mean() >= 0.5:
            file.read({name: "number"})  # raises, naming the cell

"""Recognise tables of firms: WRDS extracts and tidy panels."""

from pathlib import Path

import pandas as pd

from capdyn.data.description import Description
from capdyn.data.firm_panel import is_firm_panel, read_firm_panel
from capdyn.data.wrds.column_file import ColumnFile, open_columns
from capdyn.data.wrds.extract import Extract
from capdyn.data.wrds.layouts import column_type, recognise
from capdyn.errors import DataError, UnknownFormatError


def describe_firm_table(path: str | Path) -> Description | None:
    """What the table is and covers, or None, from the header alone, if the file is not a table of firms."""
    file = _open(path)
    if file is None:
        return None
    layout = recognise(file.columns)
    if layout is None:
        panel = read_firm_panel(path)
        start, end = f"{panel['year'].min():04d}-01", f"{panel['year'].max():04d}-12"
        return Description("firm_panel", "Panel of firms", start, end, columns=tuple(panel), rows=len(panel))
    frame = Extract(file, layout).read([layout.identifier, layout.dates[0]], layout.dates[1:])
    dates = pd.concat([frame[name].dropna().drop_duplicates() for name in layout.dates])
    if dates.empty:
        raise DataError(f"{path}: no row has a {layout.dates[0]}. Download the extract again.")
    months = dates.dt.strftime("%Y-%m")
    if layout.kind == "crsp_monthly" and _is_daily(frame, layout.dates[0]):
        raise UnknownFormatError(f"{path}: these are daily CRSP data. Request the monthly stock file.")
    merged = layout.kind.startswith("compustat") and "lpermno" in file.columns
    title = layout.table + (", merged with CRSP links" if merged else "")
    return Description(layout.kind, title, months.min(), months.max(), columns=file.columns, rows=len(frame))


def read_firm_table(path: str | Path) -> pd.DataFrame:
    """Every column under its lower-case name, with dates and numbers parsed but no row filtered out."""
    file = _open(path)
    if file is None:
        raise UnknownFormatError(f"{path}: not a WRDS extract or a panel of firms.")
    layout = recognise(file.columns)
    if layout is None:
        return read_firm_panel(path)
    frame = file.read({name: column_type(name, "auto") for name in file.columns})
    whole = [name for name in frame.select_dtypes(float) if (frame[name].dropna() % 1 == 0).all()]
    frame = frame.astype({name: "Int64" for name in whole if not (frame[name].abs() > 2**53).any()})
    return frame.sort_values([layout.identifier, layout.dates[0]], kind="stable", ignore_index=True)


def _open(path: str | Path) -> ColumnFile | None:
    return open_columns(path, lambda keys: bool(recognise(keys)) or is_firm_panel(keys))


def _is_daily(frame: pd.DataFrame, date: str) -> bool:
    """CRSP's daily file has the same columns as the monthly one."""
    rows = frame.head(100_000).dropna().drop_duplicates()
    return len(rows) > 2 * rows.groupby(["permno", rows[date].dt.to_period("M")]).ngroups

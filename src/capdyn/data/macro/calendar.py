"""From dated rows to monthly, quarterly or yearly series.

The frequency comes from the dates alone. Periods are pandas ordinals, which count from January 1970.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from capdyn.data.macro.dataset import Series, make_series
from capdyn.data.macro.date_columns import date_alike, filled, holds_dates, is_date_name
from capdyn.data.tabular.dates import looks_like_date, parse_dates_and_spans
from capdyn.data.tabular.numbers import clean, looks_like_amount
from capdyn.data.tabular.table import Table, drop_duplicates
from capdyn.errors import DataError, UnknownFormatError

MONTHS_IN = {"M": 1, "Q": 3, "Y": 12}


def month_ordinals(dates: pd.Series) -> np.ndarray:
    return dates.to_numpy().astype("datetime64[M]").astype(np.int64)


def frequency_of(dates: pd.Series, span: str, where: str) -> str:
    """The frequency, from the spacing of the dates; `span` is what their spelling names."""
    months = np.unique(month_ordinals(dates))
    if dates.nunique() > 1.5 * len(months):
        raise UnknownFormatError(
            f"{where}: daily or weekly data, and capdyn reads monthly, quarterly and yearly series. "
            "Download monthly averages instead."
        )
    if len(months) == 1 and span == "D":
        raise DataError(f"{where}: a single date does not show the frequency. The file may be cut short.")
    if len(months) == 1:
        return span
    if _spacing(months) == "M" and (months % 12 < 4).all() and len(months) > 3 and np.ptp(months) > 3:
        raise DataError(
            f"{where}: every date is in January to April, as if quarters 1 to 4 had been taken for months. "
            "Write quarters as 1984Q1. If they are months, add the others as empty rows."
        )
    return _spacing(months)


def dated_rows(table: Table, column: str) -> tuple[Table, pd.Series, pd.Series]:
    """The table less its notes (rows with neither date nor number), with each row's date and span."""
    cells = table.cells
    undated = cells[~cells[column].isin(list(filter(looks_like_date, cells[column].unique())))]
    notes = [
        number
        for number, row in zip(undated.index, undated.to_numpy(), strict=True)
        if not any(map(looks_like_amount, row)) and not any(clean(cell)[:1].isdigit() for cell in row)
    ]
    table = replace(table, cells=cells.drop(notes))
    if table.cells.empty:
        raise DataError(f"{table.where}: there are no observations under the header. Download it again.")
    dates, spans = parse_dates_and_spans(table.labelled(column), table.where)
    if dates.isna().any():
        raise DataError(f"{table.where}, row {dates.isna().idxmax()}: values without a date. Add the date.")
    # Stata and SAS count days from another origin, which would move every date by sixty years.
    counts = list(filter(_is_day_count, table.cells[column].unique()))
    counted = (spans == "D") & table.cells[column].isin(counts)
    if (stray := counted & ~dates.dt.is_month_start & ~dates.dt.is_month_end).any():
        raise UnknownFormatError(
            f"{table.where}, row {stray.idxmax()}: {clean(table.cells[column][stray].iloc[0])!r} is not a "
            "spreadsheet's number for the first or last day of a month. Write dates as 1984-07-01."
        )
    return table, dates, spans


def wide_series(
    table: Table, date_column: str, *, frequency: str = "", units: Mapping[str, str] | None = None
) -> list[Series]:
    """One series for each column that holds numbers. `frequency` is that which the layout demands."""
    table, dates, spans = dated_rows(table, date_column)
    found = frequency_of(dates, spans.min(), table.where)  # D, M, Q, Y sort from short to long
    if frequency and found != frequency:
        raise DataError(
            f"{table.where}: the dates are spaced as {found} data, but this layout holds {frequency} data."
        )
    columns, notes = _value_columns(table, date_column)
    amounts = {key: table.amounts(key) for key in columns}
    frame = pd.DataFrame({key: values.to_numpy() for key, (values, _) in amounts.items()}, index=dates.index)
    frame[date_column] = dates.dt.to_period(found)
    frame = drop_duplicates(frame, [date_column], table.where)
    months = month_ordinals(frame.pop(date_column).dt.start_time)
    series = []
    for key in columns:
        values = frame[key].to_numpy()
        own = frequency or _own_frequency(months[~np.isnan(values)], found)
        stated = amounts[key][1].iloc[0] or (units or {}).get(key, "")
        series += make_series(table.names[key], own, months // MONTHS_IN[own], values, stated)
    if notes and not series:
        raise UnknownFormatError(notes[0])
    return [replace(item, notes=notes) for item in series]


def _value_columns(table: Table, date_column: str) -> tuple[list[str], tuple[str, ...]]:
    """The columns of numbers, and a note for each other one that is more than remarks or flags."""
    cells, notes = table.cells, list(table.notes)
    others = [key for key in cells if key != date_column]
    dates = [key for key in others if holds_dates(key, cells[key])]
    columns = [key for key in others if key not in dates and any(map(looks_like_amount, cells[key]))]
    for key in (key for key in others if key not in columns):
        place = f"{table.where}: column {table.names[key]}"
        if key not in dates:
            texts = filled(cells[key])
            if 2 * sum(bool(re.match(r"\W{0,2}([A-Z]{2,3}\W{1,2})?\d", text)) for text in texts) > len(texts):
                notes.append(f"{place} is not read, since cells such as {texts[0]!r} are not plain numbers.")
        elif not date_alike(cells[date_column], cells[key]):
            used = table.names.get(date_column, date_column)
            if is_date_name(key):
                raise DataError(
                    f"{place} is a second column of dates, and disagrees with {used}. "
                    "Delete one, or put each to the left of its own series."
                )
            if set(others[others.index(key) :]) & set(columns):
                notes.append(f"{place} holds other dates and is not used; every series is dated by {used}.")
    return columns, tuple(notes)


def _is_day_count(cell: object) -> bool:
    return bool(re.fullmatch(r"-?\d{1,5}([.,]\d+)?", clean(cell)))


def _spacing(months: np.ndarray) -> str:
    step = np.gcd.reduce(np.diff(months))
    return "Y" if step % 12 == 0 else "Q" if step % 3 == 0 else "M"


def _own_frequency(months: np.ndarray, of_rows: str) -> str:
    """A quarterly column in a monthly table fills every third row."""
    if len(months) >= 4:
        own = _spacing(months)
        if np.median(np.diff(months)) == MONTHS_IN[own]:
            return own
    return of_rows

"""Time series and panels on their calendar: neither the order of rows nor an absent one shifts a lag."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from capdyn.econometrics.frames import Data, as_frame, as_panel, column, matrix, numbers
from capdyn.econometrics.notes import doubt, noted
from capdyn.econometrics.options import check_count
from capdyn.econometrics.periods import as_dates, is_dates, period_numbers
from capdyn.errors import DataError

_CALENDAR_NAMES = ("date", "period", "time", "month", "quarter", "year")  # the finest first
_YEARS = (1500, 2200)


class TimeSeries(NamedTuple):
    values: np.ndarray  # (periods, columns)
    places: np.ndarray  # of each of the data's rows in `values`
    labels: pd.Index  # the period of each of the data's rows
    names: list[Any]  # of the columns


def on_calendar(data: Data, names: Sequence[str] | None = None, rows_will_do: bool = False) -> TimeSeries:
    """The columns `names`, by default all but those that hold the dates.

    With `rows_will_do`, labels that are no calendar give a warning, and the rows are taken as they come.
    """
    frame = as_frame(data)
    labels, calendar_columns = find_dates(frame)
    names = [name for name in frame.columns if name not in calendar_columns] if names is None else list(names)
    if frame.empty or not names:
        raise DataError("the time series is empty")
    places = _places(labels, rows_will_do)
    values = np.full((places.max() + 1, len(names)), np.nan)
    values[places] = matrix(frame, names)
    return TimeSeries(values, places, labels, names)


def one_series(data: Data, purpose: str) -> TimeSeries:
    series = on_calendar(data)
    if len(series.names) != 1:
        raise DataError(f"{purpose} takes one series, not {len(series.names)}")
    return series


def find_dates(frame: pd.DataFrame) -> tuple[pd.Index, list[Any]]:
    """The rows' periods, and the columns that hold dates and so are not variables.

    Dates in the index come first, then a column of dates, then whole numbers in a named index or in a column
    with one of `_CALENDAR_NAMES`, and last the index, whatever it holds.
    """
    others = [(name, values) for name, values in frame.items() if values.dtype.kind not in "iufb"]
    dated = {name: dates for name, values in others if is_dates(dates := as_dates(values))}
    if is_dates(as_dates(frame.index)):
        return frame.index, list(dated)
    if dated:
        first, *rest = dated.values()
        if all(first.equals(other) for other in rest):
            return first, list(dated)
        doubt(
            f"Columns {' and '.join(map(repr, dated))} all hold dates, so none is taken as the calendar and "
            "the rows follow the index. Choose one with set_index()."
        )
    if dated or frame.index.name is not None:
        return frame.index, list(dated)
    return _numbered_periods(frame)


def _numbered_periods(frame: pd.DataFrame) -> tuple[pd.Index, list[Any]]:
    columns = {str(name).lower(): values for name, values in frame.items()}
    found = {word: columns[word] for word in _CALENDAR_NAMES if word in columns}
    for word, in_year in (("month", 12), ("quarter", 4)):
        if word in found and found[word].isin(range(1, in_year + 1)).all():
            part = found.pop(word)  # a season, unless there is a year to go with it
            if "year" in found and found["year"].isin(range(*_YEARS)).all():
                count = (in_year * (found["year"].astype(int) - 1970) + part.astype(int) - 1).to_numpy()
                periods = pd.PeriodIndex.from_ordinals(count, freq=word[0].upper())
                seasons = [columns[name].name for name in ("year", "quarter", "month") if name in columns]
                return periods, seasons
    for values in found.values():
        if values.dtype.kind == "f" and ((12 * values - (12 * values).round()).abs() > 0.01).any():
            continue  # a variable, such as time worked
        if values.is_unique:
            return pd.Index(values), [values.name]
        doubt(
            f"Column {values.name!r} repeats its values, so it is not taken as the calendar and the rows "
            "follow the index. A time series has one row a period."
        )
    return frame.index, []


def _places(labels: pd.Index, rows_will_do: bool) -> np.ndarray:
    if isinstance(labels, pd.RangeIndex) and labels.step == 1:
        return np.arange(len(labels))
    # What sorting, selecting or joining leaves of pandas' default index need not follow time.
    row_numbers = (
        labels.name is None
        and labels.dtype.kind in "iu"
        and not _YEARS[0] <= labels.min() <= labels.max() <= _YEARS[1]
    )
    if row_numbers and not (labels.is_monotonic_increasing and labels.is_unique):
        if rows_will_do:
            return _as_they_come(labels, "the index holds row numbers that are out of order")
        if labels.is_unique:
            doubt(
                "The index holds row numbers that are out of order, and the rows are sorted by them. If the "
                "rows are in order of time already, index them by date or use reset_index(drop=True)."
            )
    if (repeated := labels[labels.duplicated()].dropna()).size:
        raise DataError(f"period {repeated[0]} appears more than once")
    if rows_will_do and row_numbers and (np.diff(labels) > 1).mean() > 0.5:
        return _as_they_come(labels, "the index holds row numbers that are far apart")
    try:
        periods = period_numbers(labels)
        places = periods - periods.min()
        if len(np.unique(places)) < len(places):
            raise DataError("two labels stand for the same period")
        if places.max() >= 5 * len(places):
            raise DataError(
                "most periods between the first and the last are absent; index the data by periods"
            )
    except DataError as error:
        if not rows_will_do or not (
            labels.is_monotonic_increasing or as_dates(labels).inferred_type == "string"
        ):
            raise
        return _as_they_come(labels, str(error))
    return places


def _as_they_come(labels: pd.Index, reason: str) -> np.ndarray:
    doubt(f"The rows are taken as consecutive periods, in the order given: {reason}.")
    return np.arange(len(labels))


def shifted(values: np.ndarray, lag: int) -> np.ndarray:
    """Rows dated `lag` periods earlier (later if negative), NaN beyond the sample."""
    result = np.full(values.shape, np.nan)
    kept = max(len(values) - abs(lag), 0)
    if lag >= 0:
        result[len(values) - kept :] = values[:kept]
    else:
        result[:kept] = values[len(values) - kept :]
    return result


class PanelCalendar:
    """Finds the row of the same firm at another date. Rows may come in any order."""

    def __init__(self, data: pd.DataFrame, firm: str, period: str) -> None:
        self.firms = group_codes(column(data, firm))
        periods = period_numbers(column(data, period), self.firms)
        self.periods = periods - periods.min()
        self._keys = check_one_row_each(data, firm, period, self.firms, self.periods)

    def earlier_rows(self, lag: int) -> np.ndarray:
        """For each row, the position of its firm's row `lag` periods earlier, or -1."""
        dates = self.periods - lag
        inside = (dates >= 0) & (dates <= self.periods.max())
        return np.where(inside, self._keys.get_indexer(self._keys - lag), -1)

    def lag(self, values: np.ndarray, lag: int) -> np.ndarray:
        """Values dated `lag` periods earlier, NaN where the firm has no such row."""
        rows = self.earlier_rows(lag)
        result = values[rows]
        result[rows < 0] = np.nan
        return result


def check_one_row_each(
    data: pd.DataFrame, firm: str, period: str, firms: np.ndarray, periods: np.ndarray
) -> pd.Index:
    """Refuse repeated rows, which would shrink the errors. Returns a key for each row."""
    keys = pd.Index(firms * (periods.max() + 1) + periods)
    if not keys.is_unique:
        row = int(keys.duplicated().argmax())
        raise DataError(
            f"{firm} {data[firm].iloc[row]} has more than one row for {period} {data[period].iloc[row]}"
        )
    return keys


def group_codes(labels: pd.Series) -> np.ndarray:
    """Groups numbered from zero, in sorted order so that results do not depend on the order of rows."""
    codes = pd.factorize(labels, sort=True)[0]
    if (codes < 0).any():
        raise DataError(f"column {labels.name!r} has missing values; drop those rows")
    return codes.astype(np.int64)


def group_sums(values: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Column sums within each group, as a (groups, columns) array."""
    return np.column_stack([np.bincount(codes, weights=each) for each in values.T])


@noted
def panel_lag(data: Data, name: str, lag: int = 1, *, firm: str = "firm", period: str = "year") -> pd.Series:
    """A column's value `lag` periods earlier (later if negative) for the same firm, by calendar."""
    check_count("lag", lag, -10_000, 10_000)
    frame = as_panel(data)
    values = PanelCalendar(frame, firm, period).lag(numbers(frame, name), lag)
    return pd.Series(values, index=frame.index, name=f"{name}_lag{lag}")

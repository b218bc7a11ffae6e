"""From labelled data to arrays, on a calendar: a missing value or an absent row never shifts a lag."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from capdyn.errors import DataError


def column(data: pd.DataFrame, name: str) -> pd.Series:
    """One column, with a plain error if it is absent or ambiguous."""
    if name not in data.columns:
        raise DataError(f"there is no column {name!r}; the data have {', '.join(map(str, data.columns))}")
    found = data[name]
    if isinstance(found, pd.DataFrame):
        raise DataError(f"more than one column is called {name!r}; rename all but one")
    return found


def numbers(data: pd.DataFrame, name: str) -> np.ndarray:
    """One column as floats, NaN where missing. Text and infinities are refused."""
    found = column(data, name)
    if not pd.api.types.is_numeric_dtype(found):
        raise DataError(f"column {name!r} holds {found.dtype} values; convert it to numbers")
    values = found.to_numpy(dtype=float, na_value=np.nan)
    if np.isinf(values).any():
        raise DataError(f"column {name!r} has infinite values (the log of zero?); set them to NaN")
    return values


def matrix(data: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    """Several columns as a (rows, columns) array of floats."""
    return np.array([numbers(data, name) for name in names]).reshape(len(names), len(data)).T


def as_names(names: str | Sequence[str]) -> list[str]:
    """A list of column names, from one name or several."""
    return [names] if isinstance(names, str) else list(names)


def complete_rows(*arrays: np.ndarray) -> np.ndarray:
    """Which rows have no NaN in any of the arrays."""
    return ~np.isnan(np.column_stack(arrays)).any(axis=1)


def period_numbers(periods: pd.Series | pd.Index) -> np.ndarray:
    """Integers that rise by one each period, from whole numbers, pandas periods or dates.

    Dates are read as years, quarters or months: the coarsest of these that fits their spacing.
    """
    index = pd.Index(periods)
    label = f"the periods in {index.name!r}" if index.name else "the periods"
    if isinstance(index, pd.MultiIndex):
        raise DataError("the index has several levels; index a time series by its periods alone")
    if index.hasnans:
        raise DataError(f"{label} have missing values; drop those rows")
    if isinstance(index, pd.PeriodIndex):
        return index.asi8
    if isinstance(index, pd.DatetimeIndex):
        months = np.asarray(12 * index.year + index.month, dtype=np.int64)
        distinct = np.unique(months)
        if len(distinct) < index.nunique():
            raise DataError(f"{label} have several dates in one month; convert them with to_period()")
        return months // next(step for step in (12, 3, 1) if not (np.diff(distinct) % step).any())
    if pd.api.types.is_numeric_dtype(index) and not (index.to_numpy(dtype=float) % 1).any():
        counted = index.to_numpy(dtype=np.int64)
        if _look_like_date_codes(counted):
            raise DataError(f"{label} look like dates such as 199001; convert them to pandas periods")
        return counted
    raise DataError(f"{label} must be whole numbers, dates or pandas periods, not {index.dtype} values")


def _look_like_date_codes(periods: np.ndarray) -> bool:
    """YYYYQ, YYYYMM or YYYYMMDD: read as a count, each new year would open a gap."""
    if periods.size == 0 or periods.min() < 18001:
        return False
    distinct = np.unique(periods)
    for base, last in ((10, 4), (100, 12), (10_000, 1231)):
        years, rest = np.divmod(distinct, base)
        if 1800 <= years[0] < years[-1] <= 2200 and rest.min() >= 1 and rest.max() <= last:
            return True
    return False


def on_calendar(data: pd.DataFrame | pd.Series | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Time series as a (periods, columns) array with NaN in absent periods, and each row's place in it."""
    frame = pd.DataFrame(data)
    if frame.empty:
        raise DataError("the time series is empty")
    periods = period_numbers(frame.index)
    if len(np.unique(periods)) < len(periods):
        raise DataError(f"period {frame.index[frame.index.duplicated()][0]} appears more than once")
    places = periods - periods.min()
    if places.max() >= 5 * len(places):
        raise DataError("most periods between the first and the last are absent; index the data by periods")
    values = np.full((places.max() + 1, frame.shape[1]), np.nan)
    values[places] = matrix(frame, list(frame.columns))
    return values, places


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
        if data.empty:
            raise DataError("the panel has no rows")
        self.firms = group_codes(column(data, firm))
        periods = period_numbers(column(data, period))
        self.periods = periods - periods.min()
        self._keys = pd.Index(self.firms * (self.periods.max() + 1) + self.periods)
        if not self._keys.is_unique:
            row = int(self._keys.duplicated().argmax())
            raise DataError(
                f"{firm} {data[firm].iloc[row]} has more than one row for {period} {data[period].iloc[row]}"
            )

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


def group_codes(labels: pd.Series) -> np.ndarray:
    """Groups numbered from zero, in sorted order so that results do not depend on the order of rows."""
    codes = pd.factorize(labels, sort=True)[0]
    if (codes < 0).any():
        raise DataError(f"column {labels.name!r} has missing values; drop those rows")
    return codes.astype(np.int64)


def group_sums(values: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Column sums within each group, as a (groups, columns) array."""
    return np.column_stack([np.bincount(codes, weights=each) for each in values.T])


def panel_lag(
    data: pd.DataFrame, name: str, lag: int = 1, *, firm: str = "firm", period: str = "year"
) -> pd.Series:
    """A column's value `lag` periods earlier (later if negative) for the same firm, by calendar."""
    values = PanelCalendar(data, firm, period).lag(numbers(data, name), lag)
    return pd.Series(values, index=data.index, name=f"{name}_lag{lag}")

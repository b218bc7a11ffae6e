"""Months and quarters as whole numbers, and leads and lags that go by the calendar rather than by row.

A month is 12 * year + (month of the year - 1) and a quarter is month // 3, so neighbours differ by one.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from capdyn.errors import DataError

_EPOCH = 12 * 1970


def month_number(label: str) -> int:
    """The number of a month written as `1984-03`."""
    return int(np.datetime64(label, "M").astype(np.int64)) + _EPOCH


def month_label(month: int) -> str:
    return f"{month // 12:04d}-{month % 12 + 1:02d}"


def quarter_label(quarter: int) -> str:
    return f"{quarter // 4:04d}Q{quarter % 4 + 1}"


def month_of(dates: ArrayLike) -> NDArray[np.int64]:
    """The month of each date, none of which may be missing."""
    return np.asarray(dates).astype("datetime64[M]").astype(np.int64) + _EPOCH


def month_end(months: ArrayLike) -> NDArray[np.datetime64]:
    """The last day of each month."""
    following = (np.asarray(months, dtype=np.int64) - _EPOCH + 1).astype("datetime64[M]")
    return (following.astype("datetime64[D]") - np.timedelta64(1, "D")).astype("datetime64[s]")


class PanelCalendar:
    """Finds each firm's row for another period. Build it once to take many leads and lags.

    `firm` names one or more identifying columns and `period` a column of whole numbers: years, quarters or
    months. The rows may come in any order.
    """

    def __init__(self, frame: pd.DataFrame, firm: str | Sequence[str], period: str) -> None:
        keys = [firm] if isinstance(firm, str) else list(firm)
        periods = frame[period].to_numpy(dtype=np.int64)
        firms = frame.groupby(keys, sort=False, dropna=False).ngroup().to_numpy(dtype=np.int64)
        self._frame = frame
        self._keys = (firms << 32) + periods
        self._order = np.argsort(self._keys, kind="stable")
        self._sorted = self._keys[self._order]
        if (twins := np.flatnonzero(np.diff(self._sorted) == 0)).size:
            row = self._order[twins[0]]
            where = ", ".join(f"{name} {frame[name].iloc[row]}" for name in [*keys, period])
            raise DataError(f"Leads and lags need one row for each firm and period, but {where} has several.")

    def rows(self, offset: int) -> NDArray[np.int64]:
        """For each row, the position of the same firm's row `offset` periods later, or -1."""
        wanted = self._keys + offset
        found = np.searchsorted(self._sorted, wanted).clip(max=len(wanted) - 1)
        return np.where(self._sorted[found] == wanted, self._order[found], -1)

    def lead(self, values: str | ArrayLike, periods: int = 1) -> NDArray[np.float64]:
        """A column, or an array in the frame's order, `periods` later; NaN where the firm has no such row."""
        column = np.asarray(self._frame[values] if isinstance(values, str) else values, dtype=np.float64)
        rows = self.rows(periods)
        return np.where(rows >= 0, column[rows], np.nan)

    def lag(self, values: str | ArrayLike, periods: int = 1) -> NDArray[np.float64]:
        return self.lead(values, -periods)

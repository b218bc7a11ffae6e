"""What every reader of time series returns."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capdyn.data.macro.units import units_from_size


@dataclass(frozen=True, eq=False)
class Series:
    """`values` has a row for every period from the first value to the last; a gap is NaN."""

    name: str
    frequency: str  # "M", "Q" or "Y"
    units: str  # empty where the file does not tell
    values: pd.Series
    notes: tuple[str, ...] = ()  # doubts about its file


@dataclass(frozen=True)
class Dataset:
    kind: str
    title: str
    series: list[Series]
    vintage: str = ""

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(note for item in self.series for note in item.notes))


def make_series(
    name: str, frequency: str, periods: np.ndarray, values: np.ndarray, units: str = ""
) -> list[Series]:
    """The series with these values at these distinct period ordinals, or nothing if all are missing."""
    present = ~np.isnan(values)
    if not present.any():
        return []
    periods, values = periods[present], values[present]
    first = periods.min()
    complete = np.full(periods.max() - first + 1, np.nan)
    complete[periods - first] = values
    index = pd.PeriodIndex.from_ordinals(first + np.arange(len(complete)), freq=frequency)
    units = units or units_from_size(name, values)
    return [Series(name, frequency, units, pd.Series(complete, index=index, name=name))]


def name_from_stem(stem: str) -> str:
    """For a file that does not name its series: GDP from `GDP_api` or `GDP (1)`.

    A FRED transformation (`GDP_PCH`) stays in the name, so that growth rates never pass for levels.
    """
    match = re.match(r"[A-Z0-9]{2,}(_(CHG|CH1|PCH|PC1|PCA|CCH|CCA|LOG)\b)?(?=[ _(@-]|$)", stem)
    return match[0] if match and not match[0].isdigit() else stem

"""Time series from raw files, whatever their layout. Values keep the units of their file."""

import datetime as dt
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import pandas as pd

from capdyn.data.macro.calendar import frequency_of
from capdyn.data.macro.dataset import Series
from capdyn.data.macro.read import read_dataset
from capdyn.data.source import Source
from capdyn.data.tabular.dates import parse_dates_and_spans
from capdyn.errors import ConfigError, DataError


def read_series(path: str | Path, vintage: str | dt.date | None = None) -> list[Series]:
    """Every series of a file, each on a complete PeriodIndex from its first value to its last.

    Of a file with several vintages, the latest is read, or the one current on the day `vintage`.
    """
    return read_dataset(path, vintage).series


def load_series(folder: Path, sources: Mapping[str, Source]) -> dict[str, Series]:
    """The series chosen for each need, with its units. Sources that mean a whole file are left out."""
    wanted = {need: source for need, source in sources.items() if source.series}
    files = {
        file: {(item.name.lower(), item.frequency): item for item in read_series(Path(folder, file))}
        for file in dict.fromkeys(source.file for source in wanted.values())
    }
    loaded = {}
    for need, source in wanted.items():
        item = files[source.file].get((source.series.lower(), source.frequency))
        if item is None:
            raise DataError(
                f"{Path(folder, source.file)}: no series {source.series} of frequency {source.frequency}. "
                "If the file changed during the run, start it again."
            )
        loaded[need] = item
    return loaded


def load_sources(folder: Path, sources: Mapping[str, Source]) -> dict[str, pd.Series]:
    """As `load_series`, but only the values."""
    return {need: item.values.copy() for need, item in load_series(folder, sources).items()}


def to_quarterly(series: pd.Series, how: Literal["mean", "last", "sum"] = "mean") -> pd.Series:
    """Quarterly values of a monthly series; NaN for a quarter that lacks any month. Quarters pass through.

    The index holds periods, or dates whose spacing shows the frequency.
    """
    if how not in ("mean", "last", "sum"):
        raise ConfigError(f"how must be mean, last or sum, not {how!r}")
    series = _by_period(series)
    frequency = series.index.freqstr[0]
    if frequency == "Q":
        return series
    if frequency != "M":
        raise DataError(f"The series has frequency {frequency}; it must be monthly or quarterly.")
    quarters = series.sort_index().groupby(lambda month: month.asfreq("Q"))
    values = quarters.agg(how).where(quarters.count() == 3)
    if values.empty:
        return values.set_axis(pd.PeriodIndex([], freq="Q"))
    return values.reindex(pd.period_range(values.index[0], values.index[-1], freq="Q"))


def _by_period(series: pd.Series) -> pd.Series:
    if not isinstance(series, pd.Series | pd.DataFrame):
        raise DataError(f"to_quarterly needs a pandas Series with dates, not {type(series).__name__}.")
    name, index = getattr(series, "name", None) or "The series", series.index
    if index.inferred_type in ("string", "date", "datetime64", "datetime") and len(index):
        dates, spans = parse_dates_and_spans(pd.Series(index.astype(str), name="index"), str(name))
        if not dates.isna().any():
            frequency = frequency_of(dates, spans.min(), str(name))
            series = series.set_axis(pd.PeriodIndex(dates.dt.to_period(frequency), name=index.name))
    if not isinstance(series.index, pd.PeriodIndex) or series.index.hasnans:
        raise DataError(f"{name} needs a month, quarter or date for each row, as its index.")
    if series.index.has_duplicates:
        raise DataError(f"{name} has two rows for {series.index[series.index.duplicated()][0]}. Keep one.")
    return series

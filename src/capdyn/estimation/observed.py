"""From publishers' series to the observables of a `likelihood` block, and back again for a sample."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capdyn.config.likelihood import Observed, Problem
from capdyn.data.series import to_quarterly
from capdyn.errors import DataError, caution

_FEWEST = 8  # observations
_SAMPLE_END, _SAMPLE_GROWTH = "2025Q4", 0.6


def observed(series: Mapping[str, pd.Series], problem: Problem) -> pd.DataFrame:
    """Months are averaged to quarters. What a series lacks is a gap."""
    if missing := [code for code in problem.codes if code not in series]:
        raise DataError(
            f"likelihood.observables: no series {', '.join(missing)}; there are {', '.join(series)}."
        )
    levels = pd.DataFrame({code: to_quarterly(series[code]) for code in problem.codes}).sort_index()
    if problem.frequency == "annual" and problem.year_is == "last_quarter":
        levels = levels[pd.PeriodIndex(levels.index).quarter == 4]
        levels.index = pd.PeriodIndex(levels.index).asfreq("Y")
    elif problem.frequency == "annual":
        years = levels.groupby(pd.PeriodIndex(levels.index).asfreq("Y"))
        levels = years.mean().where(years.count() == 4)
    periods = _periods(problem, str(levels.index[-1].asfreq("Q")))
    levels = levels.reindex(pd.period_range(periods[0] - 1, periods[-1]))
    data = pd.DataFrame({name: _column(name, one, levels) for name, one in problem.observables.items()})
    data = data.loc[data.first_valid_index() : data.last_valid_index()]
    if data.index[0] > periods[0] + 1 or (problem.end and data.index[-1] < periods[-1]):
        caution(f"The data cover only {data.index[0]} to {data.index[-1]}, of {periods[0]} to {periods[-1]}.")
    return data


def sample_periods(problem: Problem) -> pd.PeriodIndex:
    return _periods(problem, _SAMPLE_END)


def as_series(data: pd.DataFrame, problem: Problem, known: Mapping[str, pd.Series]) -> dict[str, pd.Series]:
    """Quarterly levels that `observed` turns into `data`. A series that is already `known` is kept."""
    found, periods = dict(known), pd.period_range(data.index[0] - 1, data.index[-1])
    quarters = pd.period_range(periods[0].asfreq("Q", "start"), periods[-1].asfreq("Q", "end"))
    for name, one in problem.observables.items():
        values = np.r_[0.0, data[name]] + _SAMPLE_GROWTH * (
            one.transform == "growth" and one.detrend != "none"
        )
        values = values.cumsum() if one.transform in ("growth", "change") else values
        values = np.exp(values / 100) if one.transform in ("growth", "log") else values
        level = pd.Series(values.repeat(len(quarters) // len(periods)), quarters)
        if one.over:
            level *= sum(found.setdefault(code, pd.Series(1.0, quarters)) for code in one.over)
        for code in one.series:
            found.setdefault(code, level / len(one.series))
    return found


def _periods(problem: Problem, latest: str) -> pd.PeriodIndex:
    frequency = "Y" if problem.frequency == "annual" else "Q"
    ends = problem.start, problem.end or max(latest, problem.start)
    return pd.period_range(*(pd.Period(end, "Q").asfreq(frequency) for end in ends))


def _column(name: str, one: Observed, levels: pd.DataFrame) -> pd.Series:
    """`levels` start a period early."""
    where = f"likelihood.observables.{name}"
    values = levels[one.series].sum(axis=1, skipna=False)
    if one.over:
        values /= levels[one.over].sum(axis=1, skipna=False)
    differenced, logged = one.transform in ("growth", "change"), one.transform in ("growth", "log")
    values = values if differenced else values.iloc[1:]
    if (bad := np.isinf(values) | (logged & (values <= 0))).any():
        raise DataError(
            f"{where}: {' + '.join(one.series)} gives {values[bad].iloc[0]:g} in {values[bad].index[0]}, "
            f"which the transform '{one.transform}' cannot take."
        )
    values = 100 * np.log(values) if logged else values
    values = values.diff().iloc[1:] if differenced else values
    seen = values.notna().to_numpy()
    if seen.sum() < _FEWEST or values.nunique() == 1:
        raise DataError(
            f"{where}: from {values.index[0]} to {values.index[-1]} it has {seen.sum()} observations, with "
            f"{values.nunique()} different values. It needs at least {_FEWEST}, and must vary."
        )
    if one.detrend == "none":
        return values
    time = np.arange(len(values))
    return values - np.polyval(np.polyfit(time[seen], values[seen], int(one.detrend == "linear")), time)

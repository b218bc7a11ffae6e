"""The samples on which an estimate is repeated, and what it means to leave the pandemic out."""

from typing import TypeVar

import pandas as pd

from capdyn.comparisons.settings import Pandemic

PAPER, BEFORE = "Paper's sample", "Up to the pandemic"
WITH, WITHOUT = "Latest, with the pandemic", "Latest, without the pandemic"

Dated = TypeVar("Dated", pd.Series, pd.DataFrame)


def during(index: pd.PeriodIndex, pandemic: Pandemic) -> pd.Series:
    """Whether each month or quarter overlaps the pandemic's months."""
    first, last = (pd.Period(month, "M").asfreq(index.freq) for month in (pandemic.start, pandemic.end))
    return pd.Series((index >= first) & (index <= last), index)


def samples(data: Dated, paper_end: str | None, pandemic: Pandemic) -> dict[str, Dated]:
    """Periods that are left out become gaps, so that no lag reaches across them."""
    first = pd.Period(pandemic.start, "M").asfreq(data.index.freq)
    return {
        PAPER: data.loc[:paper_end],
        BEFORE: data.loc[: first - 1],
        WITH: data,
        WITHOUT: data.mask(during(data.index, pandemic), axis=0),
    }


def span(data: pd.Series | pd.DataFrame) -> str:
    complete = data.dropna().index
    return f"{complete[0]} to {complete[-1]}"

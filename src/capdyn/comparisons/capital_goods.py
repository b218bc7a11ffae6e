"""Meier's own measure through the pandemic: Census's published backlog of nondefense capital goods.

It is set beside the New York Fed's index of pressure on supply chains, which is built from freight costs and
surveys of delivery times, backlogs and stocks. A ratio that measured delays should rise with it.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capdyn.comparisons.delays import BRIDGED, LEVEL, MEASURED, attribution, bridged_ratio, year_before
from capdyn.comparisons.pandemic import BEFORE, WITH, WITHOUT, samples, span
from capdyn.comparisons.settings import Pandemic
from capdyn.econometrics.filters import hp_cycle
from capdyn.errors import DataError
from capdyn.studies.time_to_build.empirics.backlog import published_book
from capdyn.studies.time_to_build.model.dynamics import Dynamics
from capdyn.studies.time_to_build.settings import Cycle

ALL, CORE = "With aircraft", "Without aircraft"
FEWEST_MONTHS = 36  # for a correlation

Books = Mapping[str, pd.DataFrame]


def order_books(series: Mapping[str, pd.Series], timing: str) -> dict[str, pd.DataFrame]:
    return {
        name: published_book(series[f"{goods}_shipments"], series[f"{goods}_backlog"], timing)
        for name, goods in ((ALL, "capital_goods"), (CORE, "core_capital_goods"))
    }


def model_paths(
    books: Books, dynamics: Dynamics, cycle: Cycle, pandemic: Pandemic, quarters: int
) -> pd.DataFrame:
    """`delays.attribution` for each of the `goods`."""
    blocks = [
        attribution(book, dynamics, cycle, pandemic, quarters).assign(goods=name)
        for name, book in books.items()
    ]
    return pd.concat(blocks, ignore_index=True)


def by_year(
    books: Books, paths: pd.DataFrame, pressure: pd.Series | None, pandemic: Pandemic
) -> pd.DataFrame:
    """Means over the year before, and over each year's part of the episode that `paths` covers."""
    quarters = paths["quarter"]
    months = pd.period_range(quarters.min().asfreq("M", "start") - 12, quarters.max().asfreq("M", "end"))
    labels = pd.Series(months.year.astype(str), months).mask(np.arange(len(months)) < 12, LEVEL)
    blocks = {}
    for name, book in books.items():
        monthly = pd.DataFrame({"months": book["ratio"], "bridged": bridged_ratio(book, pandemic)})
        parts = ["backlog", "shipments"]
        monthly[parts] = 100 * book[parts] / year_before(book, pandemic)[parts]
        if pressure is not None:
            monthly["pressure"] = pressure
        blocks[name] = monthly.reindex(months).groupby(labels, sort=False).mean()
        for column, ratio in (("output", MEASURED), ("bridged_output", BRIDGED)):
            line = paths[(paths["goods"] == name) & (paths["ratio"] == ratio) & (paths["benchmark"] == LEVEL)]
            blocks[name][column] = line["output"].groupby(line["quarter"].dt.year.astype(str)).mean()
    return pd.concat(blocks, names=["goods", "year"])


def correlations(books: Books, pressure: pd.Series, smoothing: float, pandemic: Pandemic) -> pd.DataFrame:
    """Of the index with the HP cycle of the log ratio, which is filtered anew on each sample."""
    rows = {}
    for name, book in books.items():
        cuts = samples(book["ratio"], None, pandemic)
        for sample in (WITH, WITHOUT, BEFORE):
            if cuts[sample].reindex(pressure.dropna().index).count() >= FEWEST_MONTHS:
                both = pd.concat([hp_cycle(np.log(cuts[sample]), smoothing), pressure], axis=1).dropna()
                rows[name, sample] = span(both), len(both), both.corr().iloc[0, 1]
        if (name, WITH) not in rows:
            raise DataError(
                f"The supply-pressure index ({span(pressure)}) and the backlog ({span(book['ratio'])}) have "
                f"fewer than {FEWEST_MONTHS} months in common."
            )
    index = pd.MultiIndex.from_tuples(rows, names=["goods", "sample"])
    return pd.DataFrame(list(rows.values()), index, ["span", "months", "correlation"])

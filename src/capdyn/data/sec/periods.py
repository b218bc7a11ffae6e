"""From a firm's many figures for one period to one row for each fiscal year or quarter.

A period goes by the month whose end is nearest its last day (see `wrds.periods` for the numbering), so
that years of 52 or 53 weeks line up, and so do the SEC's two layouts.
"""

import numpy as np
import pandas as pd

from capdyn.data.sec.facts import BALANCES, FLOAT, FLOWS, IS_FLOW, ITEM_OF_TAG, ITEMS, Tally
from capdyn.data.wrds.duplicates import best_rows
from capdyn.data.wrds.periods import month_of

_PERIOD = ["firm", "month"]
_FIGURE = [*_PERIOD, "item", "quarters"]
_FLOAT_MONTHS = (-18, 6)  # round the year's end; it is due for the end of the second quarter


def label(facts: pd.DataFrame) -> pd.DataFrame:
    item = ITEM_OF_TAG[facts["tag"]]
    month = month_of((facts["day"].to_numpy() - 15).astype("datetime64[D]"))
    return facts.assign(item=item, month=month, flow=IS_FLOW[item], cover=item == list(ITEMS).index(FLOAT))


def settle(facts: pd.DataFrame, latest: bool, tally: Tally) -> pd.DataFrame:
    """One figure for each firm, item and period, public float aside: the latest filing's, or the first's.

    Within a filing the closest tag wins. A firm may thus change tags from one filing to the next.
    """
    facts = facts[~facts["cover"]]
    # A balance restated on 1 January for a new accounting standard is not that of 31 December.
    days = facts[facts["exact"]].groupby([*_PERIOD, "day"], as_index=False)["flow"].agg(["sum", "size"])
    days = days[best_rows(days.assign(early=-days["day"]), _PERIOD, ["sum", "size", "early"])]
    facts = facts.merge(days[[*_PERIOD, "day"]].rename(columns={"day": "last_day"}), how="left", on=_PERIOD)
    on_the_day = ~facts["exact"] | facts["flow"] | (facts["day"] == facts["last_day"])
    facts = tally.keep(facts, on_the_day, "if a balance, on the period's last day")
    facts = facts.assign(day=facts["last_day"].fillna(facts["day"]).astype(np.int64))
    facts = _best_first(facts, _FIGURE, latest)
    facts = tally.keep(
        facts, ~facts.duplicated([*_FIGURE, "filing"]), "under its filing's closest tag, and given once"
    )
    facts = tally.keep(facts, ~facts.duplicated([*_FIGURE, "value"]), "not repeated by another filing")
    step = "not restated by a later filing" if latest else "not a restatement"
    return tally.keep(facts, ~facts.duplicated(_FIGURE), step)


def fiscal_years(facts: pd.DataFrame, figures: pd.DataFrame, latest: bool, tally: Tally) -> pd.DataFrame:
    """`facts` are as labelled and `figures` as settled.

    Only an annual report makes a year: some quarterly ones also give flows over twelve months.
    """
    reported = facts[facts["annual"] & (facts["quarters"] == 4)]
    rows = _wide(figures[figures["quarters"].isin([0, 4])], reported[_PERIOD].drop_duplicates())
    rows = rows.merge(_public_floats(facts, reported, latest), how="left", on=_PERIOD)
    # As in Compustat, a year that ends from January to May is named for the year before.
    rows["year"] = (rows["month"] - 5) // 12
    tally.read += len(rows)
    filled = rows[list(ITEMS)].notna().sum(axis=1)
    chosen = best_rows(rows.assign(filled=filled), ["firm", "year"], ["filled", "month"])
    return tally.keep(rows, pd.Series(chosen, rows.index), "one a fiscal year")


def fiscal_quarters(figures: pd.DataFrame, tally: Tally) -> pd.DataFrame:
    """A quarter's flow is as reported, or else the year to date less that of a quarter before."""
    flows = figures[figures["flow"]].sort_values("month")
    # With quarters of 12 or 16 weeks, the one before may end two or four months earlier.
    before = flows[[*_FIGURE, "value"]].assign(month=flows["month"] + 3, quarters=flows["quarters"] + 1)
    keys = ["firm", "item", "quarters"]
    flows = pd.merge_asof(
        flows, before, on="month", by=keys, tolerance=1, direction="nearest", suffixes=("", "_before")
    )
    flows["value"] -= flows["value_before"].where(flows["quarters"] > 1, 0.0)
    ends = flows[_PERIOD].drop_duplicates()
    own = flows.dropna(subset="value").sort_values("quarters").drop_duplicates([*_PERIOD, "item"])
    rows = _wide(pd.concat([own, figures[~figures["flow"]]]), ends)
    tally.read += len(rows)
    return tally.keep(rows, rows[[*BALANCES, *FLOWS]].notna().any(axis=1), "with a figure of its own")


def _best_first(facts: pd.DataFrame, keys: list[str], latest: bool) -> pd.DataFrame:
    """The value comes last, so that even rivals within one filing are settled whatever their order."""
    order = {
        "filed": not latest,
        "filing": not latest,
        "tag": True,
        "exact": False,
        "day": False,
        "value": False,
    }
    return facts.sort_values([*keys, *order], ascending=[True] * len(keys) + list(order.values()))


def _wide(figures: pd.DataFrame, periods: pd.DataFrame) -> pd.DataFrame:
    figures = figures.merge(periods, on=_PERIOD)
    values = figures.pivot(index=_PERIOD, columns="item", values="value").rename(
        columns=dict(enumerate(ITEMS))
    )
    values = values.reindex(columns=[*BALANCES, *FLOWS]).astype(float)
    values["end"] = pd.to_datetime(figures.groupby(_PERIOD)["day"].max(), unit="D").astype("datetime64[s]")
    return periods.merge(values.reset_index(), how="left", on=_PERIOD)


def _public_floats(facts: pd.DataFrame, reported: pd.DataFrame, latest: bool) -> pd.DataFrame:
    """The figure on an annual report's cover belongs to the last year in that report."""
    years = reported.groupby(["firm", "filing"], as_index=False)["month"].max()
    floats = facts[facts["cover"] & (facts["value"] > 0)].rename(columns={"month": "dated"})
    floats = floats.merge(years, on=["firm", "filing"])
    floats = floats[(floats["dated"] - floats["month"]).between(*_FLOAT_MONTHS)]
    floats = _best_first(floats, _PERIOD, latest).drop_duplicates(_PERIOD)
    return floats[[*_PERIOD, "value"]].rename(columns={"value": FLOAT})

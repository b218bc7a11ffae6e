"""The series of the paper's Appendix A, from its own sources or from proxies."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from capdyn.errors import DataError
from capdyn.studies.permanent_sales.empirics import bea
from capdyn.studies.permanent_sales.inputs import BEA_CODES
from capdyn.studies.permanent_sales.settings import Sample

Raw = Mapping[str, pd.Series]
COST_WEIGHTS = {"materials": 0.67, "wage": 0.30, "energy": 0.03}
WEIGHT_YEAR = "1992"  # the weights are cost shares in this year's Census of Manufactures
PAPER_SAMPLE = "1959-01 to 2004-08"
FEWEST_MONTHS = 96
PAPER_DF = 53  # what 48 leads and lags leave of its 548 months
FINISHED_GOODS = "manufacturers' finished goods"
_SAME_PERIOD = 0.75  # of the months in either sample are in both


class Industry(NamedTuple):
    """`levels` has real `sales`, `inventories`, `output` and input `costs`, for the sample's months."""

    levels: pd.DataFrame
    source: str
    caveats: tuple[str, ...]


def real_rate(raw: Raw, sample: Sample) -> pd.Series:
    """The bill rate less inflation over three months, in percent a year."""
    inflation = 400 * np.log(positive(raw, "prices")).diff(3)
    rate = raw["bill_rate"] - (inflation if sample.inflation == "past" else inflation.shift(-3))
    return within(rate.to_frame("rate"), sample, "the real rate")["rate"]


def industry(raw: Raw, sample: Sample) -> Industry:
    sales, inventories, source = _quantities(raw)
    linking: tuple[str, ...] = ()
    if source == bea.SOURCE:
        *_, deflator, linking = bea.manufacturing(raw)
        raw = {"deflator": deflator, **raw}
        if not {"own_costs", "own_materials"} & set(raw):
            linking += ("The crude PPI stands in for the paper's own index of materials prices.",)
    elif len(absent := bea.absent_codes(raw)) < len(BEA_CODES):
        linking = (f"BEA's monthly tables are not used, since they lack {', '.join(absent)}.",)
    costs, caveats = _input_costs(raw, (inventories / sales).dropna().loc[sample.start : sample.end].index)
    output = sales + inventories.diff()
    levels = pd.DataFrame({"sales": sales, "inventories": inventories, "costs": costs})
    months = within(levels, sample, source).index
    # Sales may reach further back than inventories; their own moments use all of the sample.
    levels = levels.assign(output=output.where(output > 0)).loc[sample.start : months[-1]]
    return Industry(levels, source, linking + caveats + sample_caveats(months))


def side_sample(raw: Raw, sample: Sample) -> Sample:
    """`sample`, unless it holds too few months of a measure shown only for comparison; then all there are."""
    sales, inventories, _ = _quantities(raw)
    months = (inventories / sales).loc[sample.start : sample.end].count()
    return sample if months >= FEWEST_MONTHS else sample.replace(start=str(inventories.index[0]), end=None)


def reported_length(regressions: pd.DataFrame, configured: int, source: str) -> int:
    """The leads and lags of Table 2, given the regressions by length.

    BEA's series start eight years after the paper's, too late for its 48. If the configured length is refused
    on them, it gives way to the longest that leaves as many degrees of freedom as the paper had. Census's
    finished goods start in 1992, and take the longest that is not refused.
    """
    freedom = regressions["df"].astype(float)
    carried = freedom.index[freedom >= {bea.SOURCE: PAPER_DF, FINISHED_GOODS: 0}.get(source, np.inf)]
    return int(carried.max()) if np.isnan(freedom[configured]) and len(carried) else configured


def sample_caveats(months: pd.PeriodIndex) -> tuple[str, ...]:
    span = f"{months[0]} to {months[-1]}"
    return () if span == PAPER_SAMPLE else (f"The sample is {span}; the paper's is {PAPER_SAMPLE}.",)


def other_period(months: pd.Index) -> str:
    """Why estimates from these months cannot be graded against the paper's; empty if they can."""
    papers = pd.period_range(*PAPER_SAMPLE.split(" to "), freq="M")
    shared = len(papers.intersection(months)) / len(papers.union(months))
    return "" if shared >= _SAME_PERIOD else sample_caveats(pd.PeriodIndex(months))[0]


def inventory_share_of_recession(raw: Raw) -> float:
    """Footnote 1: the percent of the change in real GDP over 2008Q1-2009Q2 that is inventory investment."""
    accounts = pd.DataFrame({"gdp": raw["gdp"], "investment": raw["inventory_share"] * raw["gdp"]})
    change = accounts.reindex(pd.PeriodIndex(["2007Q4", "2009Q2"], freq="Q")).diff().iloc[1]
    return float(change["investment"] / change["gdp"])


def within(frame: pd.DataFrame, sample: Sample, what: str) -> pd.DataFrame:
    """The sample's months, from the first that is complete to the last."""
    complete = frame.loc[sample.start : sample.end].dropna()
    if len(complete) < FEWEST_MONTHS:
        raise DataError(
            f"From {sample.start} to {sample.end or 'the end'} there are {len(complete)} months of {what}, "
            f"and at least {FEWEST_MONTHS} are needed. Widen sample.start and sample.end."
        )
    return frame.reindex(pd.period_range(complete.index[0], complete.index[-1]))


def positive(raw: Raw, name: str) -> pd.Series:
    values = raw[name]
    if (wrong := values[values <= 0]).size:
        raise DataError(
            f"The input '{name}' is {wrong.iloc[0]:g} in {wrong.index[0]}; it must be a level above 0."
        )
    return values


def in_units_of(series: pd.Series, reference: pd.Series) -> pd.Series:
    """Publishers give dollars, thousands, millions or billions; the two are taken to be of like size."""
    ratio = (series / reference).abs().median()
    if not ratio > 0:
        raise DataError(f"The inputs '{series.name}' and '{reference.name}' have no month in common.")
    return series / 1000.0 ** round(np.log10(ratio) / 3)


def _quantities(raw: Raw) -> tuple[pd.Series, pd.Series, str]:
    if ("own_sales" in raw) != ("own_inventories" in raw):
        raise DataError("Supply real_sales and real_inventories together; one cannot be paired with a proxy.")
    if "own_sales" in raw:
        sales, stock = positive(raw, "own_sales"), positive(raw, "own_inventories")
        if not 0.03 < (cover := (stock / sales).median()) < 30:
            raise DataError(
                f"real_inventories is {cover:.3g} times real_sales. Give both in the same units and for the "
                "same months, with sales at a monthly rate."
            )
        return sales, stock, "the supplied sales and inventories"
    if not bea.absent_codes(raw):
        return *bea.manufacturing(raw)[:2], bea.SOURCE
    if "trade_sales" in raw:
        sales = positive(raw, "trade_sales")
        return sales, sales * positive(raw, "trade_inventory_ratio"), "manufacturing and trade, all stages"
    shipments, deflator = positive(raw, "shipments"), positive(raw, "goods_deflator")
    stock = in_units_of(positive(raw, "finished_goods"), shipments)
    if "sic_shipments" in raw:
        shipments = _extended(shipments, positive(raw, "sic_shipments"))
    deflator = deflator / _base_level(deflator)
    return shipments / deflator, stock / deflator, FINISHED_GOODS


def _input_costs(raw: Raw, months: pd.PeriodIndex) -> tuple[pd.Series, tuple[str, ...]]:
    if "own_costs" in raw:
        return positive(raw, "own_costs"), ()
    prices = {name: positive(raw, name) for name in ("materials", "wage", "deflator")}
    energy = positive(raw, "energy") if "energy" in raw else prices["materials"]
    prices["energy"] = _extended(energy, prices["materials"])
    filled = "energy" not in raw or energy.reindex(months).isna().any()
    indexes = {name: price / _base_level(price) for name, price in prices.items()}
    nominal = sum(weight * indexes[name] for name, weight in COST_WEIGHTS.items())
    caveat = "Where no energy price is at hand, that 3% of input costs moves with materials."
    return nominal / indexes["deflator"], (caveat,) if filled else ()


def _base_level(price: pd.Series) -> float:
    base = price.loc[f"{WEIGHT_YEAR}-01" : f"{WEIGHT_YEAR}-12"].mean()
    if np.isnan(base):
        raise DataError(
            f"The input '{price.name}' must cover {WEIGHT_YEAR}, the year of the cost weights. Supply a "
            "longer series, or real_input_costs."
        )
    return float(base)


def _extended(series: pd.Series, other: pd.Series) -> pd.Series:
    """`series`, carried back and forward by the growth of `other`."""
    scale = (series / other).ffill().bfill()
    return series.combine_first(scale * other).rename(series.name)

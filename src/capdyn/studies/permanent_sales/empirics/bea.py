"""BEA's monthly series for total manufacturing, linked across the change from SIC to NAICS in 1997.

The NAICS series are kept as published, and the SIC ones are scaled to meet them. Finished goods overlap, and
are joined in their first common month. Sales and their deflator do not, and have different base years, so
the one month's growth across the seam has to come from elsewhere.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from capdyn.errors import DataError
from capdyn.studies.permanent_sales.inputs import BEA_CODES

SOURCE = "BEA's manufacturing sales and finished goods"
# Census puts manufacturers' shipments at about $310 billion a month in 1996 and 1997, and their finished
# goods at 0.43 to 0.65 months of shipments in 1954-2019. From 1992 to 2019 no month moved either by 8%.
SHIPMENTS_AT_THE_SEAM = 310_000.0  # $ million
LARGEST_LEVEL_GAP = 1.5  # durables alone, the total with trade and annual rates all lie beyond this factor
COVER = (0.2, 1.0)
LARGEST_MOVE = 0.3  # in logs
_REMEDY = "Check the file with `capdyn inspect`, or set sample.prefer_bea to false to use the proxies."


class Manufacturing(NamedTuple):
    """Sales and finished goods are in millions of the NAICS tables' chained dollars."""

    sales: pd.Series
    inventories: pd.Series
    deflator: pd.Series
    caveats: tuple[str, ...]


def absent_codes(raw: Mapping[str, pd.Series]) -> list[str]:
    return [code for need, code in BEA_CODES.items() if need not in raw]


def manufacturing(raw: Mapping[str, pd.Series]) -> Manufacturing:
    """The linked series. Levels or ratios that total manufacturing cannot have are a DataError."""
    read = {need.removeprefix("bea_"): _unbroken(raw[need].rename(code)) for need, code in BEA_CODES.items()}
    for basis in ("sic", "naics"):
        sales = _in_millions(read[f"{basis}_sales"], read[f"{basis}_deflator"])
        read[f"{basis}_sales"] = sales
        read[f"{basis}_stock"] = _like_sales(read[f"{basis}_stock"], sales)
    deflator, _ = _linked(read["sic_deflator"], read["naics_deflator"])
    census = raw["bea_census_shipments"] / deflator if "bea_census_shipments" in raw else None
    sales, how = _linked(read["sic_sales"], read["naics_sales"], census)
    stock, stock_how = _linked(read["sic_stock"], read["naics_stock"])
    cover = (stock / sales).dropna()
    if len(odd := cover[~cover.between(*COVER)]):
        raise DataError(
            f"BEA's finished goods are {odd.iloc[0]:.2f} months of sales in {odd.index[0]}; manufacturers "
            f"hold about 0.5. {_REMEDY}"
        )
    caveats = [
        f"BEA's SIC and NAICS tables are linked: sales {how}, and finished goods {stock_how}.",
        *_doubts(read, census, raw.get("bea_census_stock")),
    ]
    return Manufacturing(sales.rename("sales"), stock.rename("inventories"), deflator, tuple(caveats))


def _unbroken(series: pd.Series) -> pd.Series:
    if len(odd := series[~(series > 0)]) or len(series) < 12:
        fault = f"has no positive level in {odd.index[0]}" if len(odd) else "covers less than a year"
        raise DataError(f"BEA's {series.name} {fault}. {_REMEDY}")
    moves = np.log(series).diff().abs()
    if moves.max() > LARGEST_MOVE:
        raise DataError(
            f"BEA's {series.name} changes by a factor of {np.exp(moves.max()):.3g} in {moves.idxmax()}, "
            f"as if its units or coverage did. {_REMEDY}"
        )
    return series


def _in_millions(sales: pd.Series, deflator: pd.Series) -> pd.Series:
    """Real sales times their deflator must be Census's shipments, whatever the base year."""
    nominal = (sales * deflator / 100).loc["1996-01":"1997-12"].mean()
    if np.isnan(nominal):
        raise DataError(f"BEA's {sales.name} and {deflator.name} must reach 1996 or 1997. {_REMEDY}")
    unit = 1000.0 ** round(np.log10(nominal / SHIPMENTS_AT_THE_SEAM) / 3)
    if abs(np.log(nominal / unit / SHIPMENTS_AT_THE_SEAM)) > np.log(LARGEST_LEVEL_GAP):
        raise DataError(
            f"BEA's {sales.name} times {deflator.name} is {nominal:,.0f} a month in 1996-97, but "
            f"manufacturers shipped about {SHIPMENTS_AT_THE_SEAM:,.0f} million dollars. {_REMEDY}"
        )
    return sales / unit


def _like_sales(stock: pd.Series, sales: pd.Series) -> pd.Series:
    return stock / 1000.0 ** round(np.log10(stock.median() / sales.median()) / 3)


def _linked(sic: pd.Series, naics: pd.Series, guide: pd.Series | None = None) -> tuple[pd.Series, str]:
    """`naics`, carried back by the growth of `sic`, and how the two were joined."""
    seam = naics.index[0]
    if not sic.index[0] < seam <= sic.index[-1] + 1:
        raise DataError(
            f"BEA's {sic.name} covers {sic.index[0]} to {sic.index[-1]} and {naics.name} starts in {seam}, "
            f"so they cannot be linked. Download all years. {_REMEDY}"
        )
    if seam in sic.index:
        growth, how = sic[seam] / sic[seam - 1], f"by their ratio in {seam}"
    elif guide is not None and (guide.reindex([seam - 1, seam]) > 0).all():
        growth, how = guide[seam] / guide[seam - 1], f"by the growth of Census's shipments into {seam}"
    else:
        around = pd.concat([np.log(sic).diff().tail(6), np.log(naics).diff().head(7)])
        growth, how = np.exp(around.mean()), f"by taking growth into {seam} as the mean of the year around it"
    earlier = sic.loc[: seam - 1] * naics[seam] / (growth * sic[seam - 1])
    return pd.concat([earlier, naics]), how


def _doubts(read: Mapping[str, pd.Series], census: pd.Series | None, book: pd.Series | None) -> list[str]:
    doubts = []
    ratio = (read["naics_stock"] / read["sic_stock"]).dropna()
    if len(ratio) and (drift := ratio.max() / ratio.min() - 1) > 0.05:
        doubts.append(f"Where both exist, the ratio of NAICS to SIC finished goods moves by {drift:.0%}.")
    if book is not None:
        worth = read["naics_stock"] * read["naics_deflator"] / 100
        if abs(np.log(gap := (worth / _like_sales(book, worth)).median())) > np.log(1.25):
            doubts.append(
                f"At current prices, BEA's finished goods are {gap:.2f} times Census's book values."
            )
    if census is not None:
        growth = np.log(pd.concat([read["naics_sales"], census.where(census > 0)], axis=1)).diff().dropna()
        if len(growth) >= 24 and (agreement := growth.corr().iloc[0, 1]) < 0.5:
            doubts.append(
                f"The growth of BEA's sales has a correlation of only {agreement:.2f} with that of Census's "
                "shipments, from which they are made: the line or its dates may be wrong."
            )
    return doubts

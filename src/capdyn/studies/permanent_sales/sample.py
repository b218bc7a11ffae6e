"""A made-up economy, written in the publishers' layouts, for runs without the real files.

Sales, inventories, costs and the real rate come from the model at the planted parameters, and reserves from
the market of Appendix C. The numbers only look plausible; they are not estimates.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from capdyn.data.macro.writers import write_fred_csv, write_fred_md, write_fred_qd, write_m3
from capdyn.data.series import to_quarterly
from capdyn.studies.permanent_sales.empirics.bea import SHIPMENTS_AT_THE_SEAM
from capdyn.studies.permanent_sales.experiments.planted import PLANTED, history

MONTHS = pd.period_range("1959-01", "2024-12", freq="M")
OMEGA, PHI_D, PHI_B = 0.03, 0.5, -0.5


def simulate(seed: int) -> pd.DataFrame:
    """Monthly series under the publishers' codes."""
    random = np.random.default_rng(seed)
    firm = history(PLANTED, MONTHS, random)

    def shocks(sd: float) -> np.ndarray:
        return sd * random.standard_normal(len(MONTHS))

    def wander(persistence: float, innovations: np.ndarray) -> pd.Series:
        weights = persistence ** np.arange(len(MONTHS))
        return pd.Series(np.convolve(innovations, weights)[: len(MONTHS)], MONTHS)

    def noisy(level: pd.Series, sd: float) -> pd.Series:
        return level * np.exp(wander(0.8, shocks(sd)))

    demand, borrowing, easing = shocks(0.01), shocks(0.012), shocks(0.01)
    nonborrowed = PHI_D * demand + PHI_B * borrowing + easing
    funds_rate = 6 + wander(0.9, (demand - nonborrowed - borrowing) / OMEGA)
    trend = np.exp(0.002 * np.arange(len(MONTHS)))
    prices = 30 * np.exp((0.003 + wander(0.95, shocks(0.0003))).cumsum())
    producer, sales = noisy(prices, 0.002), 200_000 * trend * firm["sales"]
    stock = noisy(200_000 * trend * firm["inventories"], 0.002)
    return pd.DataFrame(
        {
            "TB3MS": firm["rate"] + 400 * np.log(prices).diff(3),
            "CPIAUCSL": prices,
            "CMRMTSPLx": sales,
            "ISRATIOx": stock / sales,
            "AMTMVS": sales * producer / 250,
            "AMTMFI": stock * producer / 250,
            "WPSFD49207": producer,
            "WPSID62": noisy(producer * firm["costs"], 0.001),
            "CES3000000008": noisy(producer * firm["costs"] / 15, 0.001),
            "PPIENG": noisy(producer * firm["costs"], 0.01),
            "WPSID61": noisy(prices, 0.003),
            "WPSFD41312": noisy(prices, 0.002),
            "TOTRESNS": 20 * trend * (1 + wander(0.9, demand)),
            "NONBORRES": 20 * trend * (0.95 + wander(0.9, nonborrowed)),
            "FEDFUNDS": funds_rate,
            "GDPCTPI": noisy(prices, 0.001),
            "GDPC1": noisy(sales / 60, 0.002),
            "A014RE1Q156NBEA": 10 * stock.diff() / sales,
            "USREC": (np.log(firm["sales"]).rolling(9).mean().diff(6) < -0.035).astype(float),
        }
    )


def bea_tables(economy: pd.DataFrame) -> pd.DataFrame:
    """Manufacturing for `write_bea_underlying`: of its true size, and split in 1997 as BEA splits it."""
    price, nominal = economy["WPSFD49207"], economy["AMTMVS"]
    size = SHIPMENTS_AT_THE_SEAM / nominal.loc["1996-01":"1997-12"].mean()
    old, new = (100 * price / price.loc[f"{year}-01" : f"{year}-12"].mean() for year in (1996, 2017))
    sales, stock, sic_coverage = 100 * size * nominal, 100 * size * economy["AMTMFI"] / new, 1.03
    tables = {
        "KHPM": (sic_coverage * sales / old).loc[:"1996-12"],
        "PSM": old.loc[:"1996-12"],
        "STMF": (sic_coverage * stock).loc[:"1997-12"],
        "KP30": (sales / new).loc["1997-01":],
        "PK30": new.loc["1997-01":],
        "KS30F": stock.loc["1997-01":],
    }
    return pd.DataFrame(tables).loc["1967-01":]


def write_sample(folder: Path, seed: int) -> None:
    economy = simulate(seed)
    census, quarterly = ["AMTMVS", "AMTMFI"], ["GDPCTPI", "GDPC1", "A014RE1Q156NBEA"]
    separate = {code: economy[code] for code in ("PPIENG", "WPSFD41312", "USREC")}
    for code, values in (separate | {"BOGNONBR": economy["NONBORRES"]}).items():
        write_fred_csv(folder / f"macro/fred/{code}.csv", code, values)
    write_m3(folder / "macro/census_m3/naics/naicsvsp.xlsx", economy.loc["1992-01":, ["AMTMVS"]])
    write_m3(folder / "macro/census_m3/naics/naicsinvp.xlsx", economy.loc["1992-01":, ["AMTMFI"]])
    write_fred_qd(folder / "macro/fred_qd/sample-QD.csv", economy[quarterly].apply(to_quarterly))
    write_fred_md(
        folder / "macro/fred_md/sample-MD.csv", economy.drop(columns=[*census, *quarterly, *separate])
    )

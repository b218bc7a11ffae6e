"""Made-up WRDS files whose ratios come from the model, for runs without a licence.

The accounts are worked backwards from the planted ratios, so that appendix 6.1, read as in `READINGS`, must
give them back. Firms enter, leave and are taken over, and some rows are spoilt for each filter to catch.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from capdyn.data.macro.writers import write_fred_csv
from capdyn.data.wrds import writers
from capdyn.data.wrds.export import Style
from capdyn.studies.lagged_investment.empirics.appendix import ACCUMULATION_CHECKED_BEFORE, ADJUSTMENTS
from capdyn.studies.lagged_investment.model.panel import solve_and_simulate
from capdyn.studies.lagged_investment.parameters import Numerics, Parameters, Simulation
from capdyn.studies.lagged_investment.settings import PAPER_YEARS, RATIOS, Wrds

FIRMS = 360
# Fixed here, near Table 3, so that a user's experiments with the model cannot spoil the sample.
_MODEL = Parameters(
    xi=0.93,
    fixed_cost=86,
    beta=0.9484,
    regime_gap=0.09,
    spread_low=0.27,
    spread_high=0.59,
    switch_middle=0.03,
    switch_edge=0.07,
    rho=0.56,
    omega=0.07,
    delta=0.12,
    gamma=1.03,
    capital_exponent=0.8,
    investment_floor=0.33,
    q_definition="next_capital",
)
_GRID = Numerics(
    capital_nodes=12,
    investment_nodes=20,
    capital_step=0.22,
    investment_step=0.15,
    lowest_investment=0.002,
    tolerance=1e-5,
)
READINGS = Wrds(
    industry_digits=2,
    cash_flow="operating",
    q_numerator="net_of_inventories",
    mergers="acquired",
    capital_timing="closing",
    book_capital="gross",
    accumulation_tolerance=0.01,
    corporate_investment=None,
)
_USEFUL_LIVES = {2011: 19.0, 2086: 19.0, 2834: 16.0, 2911: 22.0, 3571: 13.0, 3711: 15.0, 4911: 25.0}
_CASH_FLOW_STATEMENTS_FROM, _SCHEDULE_V_UNTIL = 1988, 1997
_SPOILT_SHARE = 0.003  # of rows, for each filter


class Sample(NamedTuple):
    accounts: pd.DataFrame
    stocks: pd.DataFrame
    prices: pd.Series
    planted: pd.DataFrame  # the ratios of exactly those rows that should pass the filters


def sample_years(start: int | None, end: int | None) -> tuple[int, int]:
    length = PAPER_YEARS[1] - PAPER_YEARS[0]
    start = start or (end or PAPER_YEARS[1]) - length
    return start, end or start + length


def simulate(seed: int, years: tuple[int, int] = PAPER_YEARS, firms: int = FIRMS) -> Sample:
    """Arrays run over (year, firm), from the year before the sample."""
    rng = np.random.default_rng(seed)
    calendar = np.arange(years[0] - 1, years[1] + 1)
    size = Simulation(firms=firms, years=len(calendar), burn_in=60)
    ratios = solve_and_simulate(_MODEL, _GRID, size, seed)[1].ratios()
    shape, row = ratios["q"].shape, np.arange(len(calendar))[:, None]
    fate = rng.choice(["stays", "enters", "leaves", "is taken over"], firms, p=[0.7, 0.1, 0.1, 0.1])
    turn = rng.integers(3, len(calendar) - 3, firms)
    first = np.where(fate == "enters", turn, 0)
    last = np.where(np.isin(fate, ["leaves", "is taken over"]), turn, len(calendar) - 1)
    for name in ("investment_rate", "q"):
        ratios[name] = np.where(rng.random(shape) < _SPOILT_SHARE, -0.02, ratios[name])

    prices = pd.Series(60 * np.exp(np.cumsum(rng.normal(0.02, 0.015, len(calendar)))), calendar)
    industry = rng.choice(list(_USEFUL_LIVES), firms)
    items = _accounts(ratios, prices.to_numpy(), industry, first, rng.lognormal(6, 1.5, firms))
    year = np.broadcast_to(calendar[:, None], shape)
    _blank_unreported(items, year)
    spoilt = _spoil(items, year, (row == last) & (fate == "leaves"), rng)
    year_end = rng.choice([3, 6, 9, 12], firms, p=[0.1, 0.1, 0.1, 0.7])
    keys = {
        "gvkey": 1001 + 7 * np.arange(firms),
        "fyear": year,
        "month": 12 * (year + (year_end <= 5)) + year_end - 1,
        "sich": industry,
        "dlrsn": np.select([fate == "is taken over", fate == "leaves"], [1.0, 2.0], np.nan),
        "sale_fn": np.where(rng.random(shape) < _SPOILT_SHARE, "AB", np.array(None)),
    }
    alive = (row >= first) & (row <= last)
    sound = alive & (row > first) & ~spoilt & (fate != "is taken over")
    sound &= (ratios["q"] >= 0) & (ratios["investment_rate"] >= 0)

    def table(columns: dict[str, np.ndarray], where: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(
            {name: np.broadcast_to(values, shape).T[where.T] for name, values in columns.items()}
        )

    accounts = table(keys | items, alive)
    planted = table({"firm": keys["gvkey"], "year": year} | {name: ratios[name] for name in RATIOS}, sound)
    return Sample(accounts.drop(columns="equity"), _stocks(accounts, rng), prices, planted)


def write_sample(folder: Path, sample: Sample, seed: int, merged: bool = False) -> None:
    """Text files with legacy CRSP and a link table; or a merged query in Stata's format, with CIZ."""
    gvkeys = sample.accounts["gvkey"].unique()
    links = pd.DataFrame({"gvkey": gvkeys, "permno": _permno(gvkeys)})
    if merged:
        writers.write_annual(folder / "wrds/merged.dta", sample.accounts, seed=seed, links=links)
        writers.write_monthly(folder / "wrds/msf_v2.parquet", sample.stocks, seed=seed, layout="ciz")
    else:
        writers.write_annual(folder / "wrds/funda.csv", sample.accounts, seed=seed)
        style = Style(dates="%Y/%m/%d", upper_case=True)
        writers.write_monthly(folder / "wrds/msf.csv.gz", sample.stocks, seed=seed, style=style)
        writers.write_links(folder / "wrds/link.txt", links, seed=seed)
    prices = sample.prices.set_axis(pd.PeriodIndex(sample.prices.index.astype(str), freq="Y"))
    write_fred_csv(folder / "macro/fred/A008RD3A086NBEA.csv", "A008RD3A086NBEA", prices)


def _accounts(
    ratios: dict[str, np.ndarray],
    prices: np.ndarray,
    industry: np.ndarray,
    first: np.ndarray,
    size: np.ndarray,
) -> dict[str, np.ndarray]:
    """Compustat's items. Book capital equals replacement value only in a firm's `first` year."""
    rate, life = ratios["investment_rate"], np.array([_USEFUL_LIVES[code] for code in industry])
    surviving = 1 - 2 / life
    capital, book, charge = (np.tile(level, (len(rate), 1)) for level in (size, size, size / life))
    for t in range(1, len(rate)):
        capital[t] = surviving * capital[t - 1] * prices[t] / prices[t - 1] / (1 - surviving * rate[t])
        book[t] = np.where(t <= first, capital[t], 0.93 * book[t - 1] + rate[t] * capital[t])
        charge[t] = (book[t - 1] + charge[t - 1] + rate[t] * capital[t]) / life
    opening, investment = np.vstack([book[:1], book[:-1]]), rate * capital
    cash_flow, value = ratios["cash_flow_rate"] * capital, np.roll(ratios["q"] * capital, -1, axis=0)
    claims, inventories = np.maximum(value, 0), 0.15 * capital + np.maximum(-value, 0)
    return {
        "capxv": investment,
        "capx": 1.02 * investment,
        "sppe": 0.005 * book,
        "ppevbb": opening,
        "ppevr": 0.07 * opening,
        "ppevo": book - 0.93 * opening - investment,
        "ppeveb": book,
        "ppegt": book.copy(),
        "ppent": 0.6 * book,
        "dp": charge,
        "dpc": charge,
        "oancf": cash_flow,
        "oiadp": cash_flow - charge,
        **{name: 0.001 * (-1) ** n * (1 + n) * capital for n, name in enumerate(ADJUSTMENTS)},
        "dltt": 0.2 * claims,
        "pstkrv": 0.02 * claims,
        "invt": inventories,
        "equity": value - 0.22 * claims + inventories,
    }


def _blank_unreported(items: dict[str, np.ndarray], year: np.ndarray) -> None:
    """Items begin and end as the real ones do; income is what cash flow leaves of the reported parts."""
    early, operating = year < _CASH_FLOW_STATEMENTS_FROM, items["oancf"]
    for name in ("oancf", *ADJUSTMENTS[5:]):
        items[name] = np.where(early, np.nan, items[name])
    for name in ("ppevbb", "ppevr", "ppevo"):
        items[name] = np.where(year > _SCHEDULE_V_UNTIL, np.nan, items[name])
    items["ibc"] = operating - items["dpc"] - np.nansum([items[name] for name in ADJUSTMENTS], axis=0)


def _spoil(
    items: dict[str, np.ndarray], year: np.ndarray, final: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Plant failures. Those that would break the capital recursion go in the `final` years of leavers."""
    book, luck = items["ppeveb"].copy(), rng.random(year.shape)

    def some() -> np.ndarray:
        return rng.random(year.shape) < _SPOILT_SHARE

    faults = [
        (("ppeveb", "ppegt"), final & (luck < 0.3), np.nan),
        (("capxv", "capx"), final & (luck > 0.7), np.nan),
        (("oiadp",), some(), np.nan),
        (("ppevo",), some() & (year < ACCUMULATION_CHECKED_BEFORE), 3 * book),
        (("sppe",), some(), 1.5 * book),
        (("oiadp",), some(), -1.5 * book),
        (("oiadp",), some(), 3 * book),
        (("sppe",), some(), -1.0),
    ]
    for names, where, value in faults:
        items |= {name: np.where(where, value, items[name]) for name in names}
    return np.any([where for _, where, _ in faults], axis=0)


def _stocks(accounts: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Twelve months for each fiscal year, of which only the last has the planted market value."""
    years = accounts.loc[accounts.index.repeat(12)].reset_index(drop=True)
    before = 11 - years.index.to_numpy() % 12
    stocks = pd.DataFrame({"permno": _permno(years["gvkey"].to_numpy()), "month": years["month"] - before})
    stocks["company_value"] = years["equity"] * np.exp(
        0.03 * np.sqrt(before) * rng.standard_normal(len(years))
    )
    stocks["ret"] = stocks.groupby("permno")["company_value"].pct_change().round(6)
    final = ~stocks["permno"].duplicated(keep="last")
    return stocks.assign(sic=years["sich"], delisted=final & years["dlrsn"].notna())


def _permno(gvkeys: np.ndarray) -> np.ndarray:
    return 10_000 + 3 * gvkeys

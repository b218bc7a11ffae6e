"""Made-up listed firms with planted delays, written as WRDS extracts, for runs without licensed data.

Market values and accounts are drawn first, and returns then follow (B.32) exactly, with slopes that vary by
quarter round the `planted` ones. A firm's value thus does not compound its returns, as if it issued or
bought back the difference. The numbers only look plausible; they are not estimates.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from capdyn.config.dates import last_month
from capdyn.data.wrds.export import Style
from capdyn.data.wrds.periods import month_end, month_number
from capdyn.data.wrds.writers import write_links, write_monthly, write_quarterly
from capdyn.studies.time_to_produce.empirics.terms import (
    INVENTORY,
    INVESTMENT_RATE,
    LEADS,
    REGRESSORS,
    SIZE,
    term,
)
from capdyn.studies.time_to_produce.settings import Panel, Sample

_MARGIN = 14  # quarters drawn either side of the span, for leads, lags and the reporting lag
_INDUSTRIES = {2834: 0.25, 3571: 0.3, 1311: 0.05, 5411: 0.12, 7372: 0.15, 6021: 0.09, 4911: 0.04}
_YEAR_ENDS = {12: 0.6, 3: 0.08, 6: 0.12, 9: 0.1, 1: 0.05, 8: 0.05}
_UNLISTED = 0.15  # the share of firms that Compustat has and CRSP has not


class Firms(NamedTuple):
    """Clean frames, as the WRDS writers take them."""

    stocks: pd.DataFrame
    accounts: pd.DataFrame
    links: pd.DataFrame


def planted(h: int, d: int) -> dict[str, float]:
    """The mean slope of each regressor, in percent."""
    slopes = dict.fromkeys(REGRESSORS, 0.0)
    slopes |= {SIZE: -0.8, term("mb"): -3.0, INVENTORY: 2.0, INVESTMENT_RATE: -20.0}
    slopes |= {term("mb", -lag): -1.5 for lag in range(1, d)}
    slopes |= {term("mb", lead): 1.5 if lead > 1 else 3.0 for lead in range(1, d + 2)}
    slopes |= {term("net_income", lead): 25.0 for lead in range(1, h + d + 2)}
    return slopes | {term("investment", lead): -40.0 for lead in range(1, h + 1)}


def simulate(sample: Sample, panel: Panel, seed: int) -> Firms:
    random = np.random.default_rng(seed)
    first, last = (month_number(last_month(quarter)) // 3 for quarter in (panel.start, panel.end))
    quarters = np.arange(first - _MARGIN, last + _MARGIN + 1)
    items = _items(random, (len(quarters), sample.firms), panel.reporting_lag)
    returns = _returns(random, items, planted(sample.h, sample.d), panel.reporting_lag)

    life = random.integers(20, 110, sample.firms)
    born = random.integers(first - life + 1, last + 1)
    died = born + life
    firm, row = np.nonzero(
        (quarters >= np.maximum(born, first)[:, None]) & (quarters <= np.minimum(died, last)[:, None])
    )
    listed = random.random(sample.firms) > _UNLISTED
    sic, year_end = (
        random.choice(list(odds), sample.firms, p=list(odds.values())) for odds in (_INDUSTRIES, _YEAR_ENDS)
    )

    month = 3 * quarters[row] + (year_end[firm] - 1) % 3
    accounts = pd.DataFrame({"gvkey": 1001 + firm, "month": month, "fyr": year_end[firm]})
    accounts["rdq"] = month_end(month) + random.gamma(6, 7, len(month)).astype("timedelta64[D]")
    accounts = accounts.assign(
        **{name: values[row, firm].round(4) for name, values in items.items() if name != "size"}
    )
    accounts = accounts[random.random(len(accounts)) > 0.003]  # a report is missing now and then

    firm, row = firm[listed[firm]], row[listed[firm]]
    wobble = random.normal(0, 0.05, (len(firm), 3))
    monthly = np.expm1(
        np.log1p(returns[row, firm])[:, None] / 3 + wobble - wobble.mean(axis=1, keepdims=True)
    )
    stocks = pd.DataFrame(
        {
            "permno": np.repeat(10_001 + firm, 3),
            "month": (3 * quarters[row, None] + np.arange(3)).ravel(),
            "ret": monthly.ravel().round(6),
            "company_value": np.repeat(items["size"][row, firm], 3),
            "sic": np.repeat(sic[firm], 3),
            "exchange": np.repeat(1 + firm % 3, 3),
        }
    )
    stocks["delisted"] = stocks["month"] == np.repeat(3 * died[firm] + 2, 3)
    traded = np.flatnonzero(listed)
    return Firms(stocks, accounts, pd.DataFrame({"gvkey": 1001 + traded, "permno": 10_001 + traded}))


def write_sample(folder: Path, sample: Sample, panel: Panel, seed: int) -> None:
    firms, style = simulate(sample, panel, seed), Style(extra_columns=sample.extra_columns)
    wrds = folder / "wrds"
    write_monthly(wrds / "crsp_monthly.csv", firms.stocks, seed=seed, layout=sample.crsp_layout, style=style)
    write_quarterly(wrds / "compustat_quarterly.csv", firms.accounts, seed=seed, style=style)
    write_links(wrds / "ccm_links.csv", firms.links, seed=seed)


def _items(random: np.random.Generator, shape: tuple[int, int], lag: int) -> dict[str, np.ndarray]:
    """Market value and the accounts, each (quarters, firms) and dated by its own quarter."""

    def wander(persistence: float, sd: float) -> np.ndarray:
        path = random.normal(0, sd, shape)
        for t in range(1, len(path)):
            path[t] = persistence * path[t - 1] + np.sqrt(1 - persistence**2) * path[t]
        return path

    size = np.exp(6 + wander(0.998, 1.5))
    book = np.roll(size / np.exp(0.5 + wander(0.8, 0.4)), -lag, axis=0)
    return {
        "size": size.round(2),
        "seqq": 0.95 * book,
        "txditcq": 0.08 * book,
        "pstkq": 0.03 * book,
        "atq": book * np.exp(0.7 + wander(0.95, 0.3)),
        "invtq": size * np.exp(-1.8 + wander(0.9, 0.7)),
        "ibcomq": size * (0.01 + wander(0.3, 0.03)),
        "capxq": size * np.exp(-3.9 + wander(0.4, 0.7)),
    }


def _returns(
    random: np.random.Generator, items: dict[str, np.ndarray], slopes: dict[str, float], lag: int
) -> np.ndarray:
    """The return earned during each quarter. This shares no code with the panel, which it is to test."""
    size = items["size"]
    known = {name: np.roll(values, lag, axis=0) for name, values in items.items()}
    earned = random.normal(0.03, 0.06, (len(size), 1)) + random.normal(0, 0.1, size.shape)

    def add(name: str, values: np.ndarray) -> None:
        slope = slopes[name] / 100 * random.normal(1, 0.5, (len(size), 1))
        earned[:] += slope * (values - values.mean())

    add(SIZE, np.log(size))
    add(INVENTORY, known["invtq"] / size)
    add(INVESTMENT_RATE, known["capxq"] / known["atq"])
    market_to_book = size / (known["seqq"] + known["txditcq"] - known["pstkq"])
    for name, values, scale in (
        ("mb", market_to_book, 1),
        ("net_income", known["ibcomq"], size),
        ("investment", known["capxq"], size),
    ):
        for lead in LEADS[name]:
            add(term(name, lead), np.roll(values, -lead, axis=0) / scale)
    return np.roll(earned, 1, axis=0).clip(min=-0.95)

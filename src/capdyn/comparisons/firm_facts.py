"""What is measured on a panel of firms, real or simulated, and how plants are pooled into firms."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from capdyn.econometrics.panel import fixed_effects, pooled
from capdyn.errors import DataError
from capdyn.studies.lagged_investment.empirics.regressions import CASH, LAG, RATE, Q, with_regressors

SPIKE, INACTION = 0.2, 0.01
FACTS = (
    *("mean", "sd", "positive_spikes", "negative_spikes", "inaction", "persistence"),
    *("lag", "lag_error", "log_q", "log_cash_flow", "r2", "lag_within", "firm_years"),
)
_ROUNDING = 1e-7  # rates that vary less than this are constant


class Plants(NamedTuple):
    """Amounts by (plant, year), which add up when plants are pooled. Capital and value open the year."""

    capital: np.ndarray
    investment: np.ndarray
    cash_flow: np.ndarray
    value: np.ndarray

    def pool(self, members: np.ndarray) -> "Plants":
        """A firm for each row of `members`, which lists its plants."""
        return Plants(*(amounts[members].sum(axis=1) for amounts in self))

    def rows(self) -> pd.DataFrame:
        """`firm`, `year` and the three ratios, as a panel of real firms has them."""
        firm, year = np.indices(self.capital.shape).reshape(2, -1)
        amounts = {RATE: self.investment, "cash_flow_rate": self.cash_flow, "q": self.value}
        ratios = {name: (amount / self.capital).ravel() for name, amount in amounts.items()}
        return pd.DataFrame({"firm": firm, "year": year, **ratios})


def measure(rows: pd.DataFrame) -> dict[str, float]:
    """The `FACTS`. One that the panel cannot give, as when its rates are constant, is NaN.

    The regression is column 5 of Eberly, Rebelo and Vincent's Table 2: I/K on its lag, ln Q and ln CF/K,
    pooled with errors clustered by firm; `lag_within` adds firm effects.
    """
    data = with_regressors(rows)
    rate = data[RATE].dropna()
    facts = dict.fromkeys(FACTS, np.nan) | {
        "mean": rate.mean(),
        "sd": rate.std(),
        "positive_spikes": (rate > SPIKE).mean(),
        "negative_spikes": (rate < -SPIKE).mean(),
        "inaction": (rate.abs() < INACTION).mean(),
        "firm_years": len(rate),
    }
    if facts["sd"] > _ROUNDING:
        facts["persistence"] = data[RATE].corr(data[LAG])
        with suppress(DataError):  # the regressors are collinear, or Q is never positive
            fit = pooled(data, RATE, [LAG, Q, CASH], errors="clustered")
            facts |= {"lag": fit.params[LAG], "lag_error": fit.std_errors[LAG], "r2": fit.r2}
            facts |= {"log_q": fit.params[Q], "log_cash_flow": fit.params[CASH]}
            facts["lag_within"] = fixed_effects(data, RATE, [LAG, Q, CASH]).params[LAG]
    return facts


def strangers(plants: int, size: int, firms: int, random: np.random.Generator) -> np.ndarray:
    """Members of at least `firms` firms, drawn at random. A plant joins several only if there are too few."""
    each = plants // size
    deals = [random.permutation(plants)[: each * size] for _ in range(-(-firms // each))]
    return np.concatenate(deals).reshape(-1, size)


def siblings(families: int, family_size: int, size: int) -> np.ndarray:
    """Members of firms that each stay within a family, which is a run of `family_size` consecutive plants."""
    plants = np.arange(families * family_size).reshape(families, family_size)
    return plants[:, : family_size // size * size].reshape(-1, size)


def by_size(plants: Plants, members: dict[int, np.ndarray], most_firms: int) -> pd.DataFrame:
    """The facts (columns) for each number of plants to a firm, on up to `most_firms` evenly spaced firms."""
    facts = {
        size: measure(plants.pool(firms[:: -(-len(firms) // most_firms)]).rows())
        for size, firms in members.items()
    }
    return pd.DataFrame.from_dict(facts, orient="index").rename_axis("plants")

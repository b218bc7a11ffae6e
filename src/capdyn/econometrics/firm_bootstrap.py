"""The bootstrap that draws whole firms with replacement, which keeps each firm's serial dependence."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capdyn.econometrics.estimate import Estimate, check_count
from capdyn.econometrics.sample import column, group_codes
from capdyn.errors import DataError
from capdyn.progress import progress


@dataclass(frozen=True, eq=False)
class Bootstrap(Estimate):
    """`params` is the statistic on the data and `covariance` its covariance across `draws`.

    That is already the sampling covariance: it needs no further division by the sample size.
    """

    draws: pd.DataFrame

    def interval(self, level: float = 0.95) -> pd.DataFrame:
        """Percentile intervals, in columns `lower` and `upper`."""
        tail = (1 - level) / 2
        return pd.DataFrame({"lower": self.draws.quantile(tail), "upper": self.draws.quantile(1 - tail)})


def firm_bootstrap(
    data: pd.DataFrame,
    statistic: Callable[[pd.DataFrame], Mapping[str, float] | pd.Series],
    *,
    draws: int,
    seed: int,
    firm: str = "firm",
) -> Bootstrap:
    """Apply `statistic`, which returns named numbers, to the panel and to `draws` resampled panels.

    A resampled panel numbers its firms afresh, so a firm drawn twice counts as two and lags stay right.
    """
    check_count("draws", draws, 2)
    codes = group_codes(column(data, firm))
    sizes = np.bincount(codes)
    if len(sizes) < 2:
        raise DataError(f"the bootstrap needs at least two firms; column {firm!r} has {len(sizes)}")
    order = np.argsort(codes, kind="stable")
    firsts = np.cumsum(sizes) - sizes
    point = pd.Series(statistic(data), dtype=float)
    generator = np.random.default_rng(seed)
    values = np.empty((draws, len(point)))
    for draw in progress(range(draws), "bootstrap"):
        chosen = generator.integers(len(sizes), size=len(sizes))
        lengths = sizes[chosen]
        offsets = np.repeat(firsts[chosen] - (np.cumsum(lengths) - lengths), lengths)
        panel = data.take(order[offsets + np.arange(len(offsets))]).reset_index(drop=True)
        panel[firm] = np.repeat(np.arange(len(sizes)), lengths)
        values[draw] = pd.Series(statistic(panel), dtype=float).reindex(point.index)
    failures = (~np.isfinite(values)).sum(axis=0)
    if failures.any():
        raise DataError(
            f"{point.index[failures.argmax()]} is undefined in {failures.max()} of {draws} bootstrap draws; "
            "too few firms have the data for it"
        )
    table = pd.DataFrame(values, columns=point.index)
    return Bootstrap(point, table.cov(), len(data), table)

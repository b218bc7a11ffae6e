"""The bootstrap that draws whole firms with replacement, which keeps each firm's serial dependence."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capdyn.econometrics.estimate import Estimate
from capdyn.econometrics.frames import Data, as_panel, column
from capdyn.econometrics.options import check_count, check_number, generator
from capdyn.econometrics.sample import group_codes
from capdyn.errors import ConfigError, DataError, caution
from capdyn.progress import progress

_FEWEST_FIRMS = 15


@dataclass(frozen=True, eq=False)
class Bootstrap(Estimate):
    """`params` is the statistic on the data and `covariance` its covariance across `draws`.

    That is already the sampling covariance: it needs no further division by the sample size.
    """

    draws: pd.DataFrame

    def interval(self, level: float = 0.95) -> pd.DataFrame:
        """Percentile intervals, in columns `lower` and `upper`."""
        check_number("level", level, 0, 1, strict=False)
        tail = (1 - level) / 2
        return pd.DataFrame({"lower": self.draws.quantile(tail), "upper": self.draws.quantile(1 - tail)})


def firm_bootstrap(
    data: Data,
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
    if not callable(statistic):
        raise ConfigError(f"statistic must be a function of the panel, not a {type(statistic).__name__}")
    frame = as_panel(data)
    codes = group_codes(column(frame, firm))
    sizes = np.bincount(codes)
    if len(sizes) < 2:
        raise DataError(f"the bootstrap needs at least two firms; column {firm!r} has {len(sizes)}")
    order = np.argsort(codes, kind="stable")
    firsts = np.cumsum(sizes) - sizes
    point = pd.Series(statistic(frame), dtype=float)
    random = generator(seed)
    values = np.empty((draws, len(point)))
    for draw in progress(range(draws), "bootstrap"):
        chosen = random.integers(len(sizes), size=len(sizes))
        lengths = sizes[chosen]
        offsets = np.repeat(firsts[chosen] - (np.cumsum(lengths) - lengths), lengths)
        panel = frame.take(order[offsets + np.arange(len(offsets))]).reset_index(drop=True)
        panel[firm] = np.repeat(np.arange(len(sizes)), lengths)
        values[draw] = pd.Series(statistic(panel), dtype=float).reindex(point.index)
    failures = (~np.isfinite(values)).sum(axis=0)
    if failures.any():
        raise DataError(
            f"{point.index[failures.argmax()]} is undefined in {failures.max()} of {draws} bootstrap draws; "
            "too few firms have the data for it"
        )
    table = pd.DataFrame(values, columns=point.index)
    few = f"With {len(sizes)} firms, the bootstrap's errors and intervals are too narrow."
    notes = (caution(few),) if len(sizes) < _FEWEST_FIRMS else ()
    return Bootstrap(point, table.cov(), len(frame), table, df_inference=len(sizes) - 1, notes=notes)

"""Facts about annual investment rates: of a real or a simulated panel, or exactly from the distribution.

Each is a function of a few means, so one formula serves all three. `change_sd_h` is the s.d. of the change in
a firm's rate over h years, which lasting differences between firms leave alone.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from capdyn.errors import DataError
from capdyn.firms import Equilibrium
from capdyn.firms.moments import INACTION, SPIKE, exact_moments

LAGS = (1, 2, 3, 4)
SHARES = ("inaction_rate", "negative_rate", "positive_spikes", "negative_spikes")
FEWEST_FIRMS = 30


class Measured(NamedTuple):
    values: pd.Series
    covariance: pd.DataFrame

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "Measured":
        return cls(frame["value"], frame[frame.index])

    def to_frame(self) -> pd.DataFrame:
        return self.covariance.assign(value=self.values)

    @property
    def errors(self) -> pd.Series:
        return pd.Series(np.sqrt(np.diag(self.covariance)), self.values.index)


def as_recorded(rate: np.ndarray, ceiling: float | None) -> np.ndarray:
    """Firms' accounts record purchases alone. The `ceiling` keeps a few mergers from deciding the moments."""
    return rate if ceiling is None else rate.clip(0, ceiling)


def from_means(means: Mapping[str, Any]) -> dict[str, np.ndarray]:
    mean, variance = means["rate"], means["square"] - means["rate"] ** 2
    with np.errstate(divide="ignore", invalid="ignore"):
        found = {name: means[name] for name in SHARES} | {
            "investment_rate_mean": mean,
            "investment_rate_sd": np.sqrt(variance),
            "skewness": (means["cube"] - 3 * mean * variance - mean**3) / variance**1.5,
            "persistence": 1 - means["change_1"] / (2 * variance),
            **{f"change_sd_{lag}": np.sqrt(means[f"change_{lag}"]) for lag in LAGS},
        }
        if "x" in means:
            scale = np.sqrt(variance * (means["x_square"] - means["x"] ** 2))
            found["productivity_correlation"] = (means["x_rate"] - mean * means["x"]) / scale
    return found


def panel_facts(rate: np.ndarray, log_x: np.ndarray | None = None) -> dict[str, float]:
    """Of a simulated panel, by (firm, year)."""
    means = {name: term.mean() for name, term in _terms(rate, log_x).items()}
    return {name: float(value) for name, value in from_means(means).items()}


def with_covariance(rate: np.ndarray, log_x: np.ndarray | None = None) -> Measured:
    """By the jackknife over firms. `rate` is NaN in gaps."""
    terms = _terms(rate, log_x)
    counts = {name: np.isfinite(term).sum(axis=1) for name, term in terms.items()}
    if (firms := np.count_nonzero(counts[f"change_{max(LAGS)}"])) < FEWEST_FIRMS:
        raise DataError(
            f"Only {firms} firms have investment rates {max(LAGS)} years apart; {FEWEST_FIRMS} are needed."
        )
    sums = {name: np.nansum(term, axis=1) for name, term in terms.items()}
    whole = from_means({name: sums[name].sum() / counts[name].sum() for name in terms})
    others = {name: (sums[name].sum() - sums[name]) / (counts[name].sum() - counts[name]) for name in terms}
    without = pd.DataFrame(from_means(others))
    spread = np.cov(without.to_numpy().T, ddof=0) * (len(without) - 1)
    return Measured(pd.Series(whole, dtype=float), pd.DataFrame(spread, without.columns, without.columns))


def _terms(rate: np.ndarray, log_x: np.ndarray | None) -> dict[str, np.ndarray]:
    gaps, square = 0 * rate, rate * rate
    shares = np.abs(rate) < INACTION, rate < -INACTION, rate > SPIKE, rate < -SPIKE
    terms = {name: share + gaps for name, share in zip(SHARES, shares, strict=True)}
    terms |= {"rate": rate, "square": square, "cube": square * rate}
    for lag in LAGS:
        change = rate[:, lag:] - rate[:, :-lag]
        common = np.nansum(change, axis=0) / np.maximum(np.isfinite(change).sum(axis=0), 1)
        terms[f"change_{lag}"] = (change - common) ** 2  # a steady state has no business cycle
    return terms if log_x is None else terms | {"x": log_x, "x_square": log_x**2, "x_rate": log_x * rate}


def exact_facts(solved: Equilibrium, keep: float, growth: float, ceiling: float | None) -> dict[str, float]:
    """Smooth in the parameters, for annual periods and no wait. An idle plant's capital shrinks by `keep`."""
    table = {name: column.to_numpy() for name, column in solved.cells().items()}
    layout, share, mass = solved.firms().layout, table["adjusting"], table["mass"]
    adjusted = np.nan_to_num(table["if_adjusting"])
    stayed = (table["investment"] - share * adjusted) / np.maximum(1 - share, 1e-9)
    chances, rates = np.array([share, 1 - share]), np.array([adjusted, stayed]) / table["k"]

    # For each of the two moves, the matrix that reads an outcome off the cells in which it ends.
    rows, lasts = len(layout.x), np.zeros(1) if layout.last is None else layout.last
    node, up = _between(layout.k, table["k"] * (keep + rates / growth))
    last, later = _between(lasts, rates)
    corner = (np.repeat(np.arange(rows), len(mass) // rows) * len(layout.k) + node) * len(lasts) + last
    corners = [(0, (1 - up) * (1 - later)), (len(lasts), up * (1 - later))]
    corners += [(1, (1 - up) * later), (len(lasts) + 1, up * later)] * (len(lasts) > 1)
    weights = np.stack([weight for _, weight in corners], axis=-1).ravel()
    columns = (corner[..., None] + np.array([shift for shift, _ in corners])).ravel()
    starts = np.arange(0, len(columns) + 1, len(corners))
    landing = sparse.csr_array((weights, columns, starts), shape=(rates.size, len(mass)))

    seen, moved, log_x = as_recorded(rates, ceiling), mass * chances / mass.sum(), np.log(table["x"])
    terms = {"rate": seen, "square": seen**2, "cube": seen**3}
    terms |= {"x": log_x, "x_square": log_x**2, "x_rate": log_x * seen}
    means, expected = {name: (moved * term).sum() for name, term in terms.items()}, seen
    for lag in LAGS:
        by_cell = (chances * expected).sum(axis=0).reshape(rows, -1)
        expected = (landing @ (layout.chain.transition @ by_cell).ravel()).reshape(rates.shape)
        means[f"change_{lag}"] = 2 * (means["square"] - (moved * seen * expected).sum())
    shares = exact_moments(solved.firms())
    if ceiling is not None:
        idle = shares["inaction_rate"] + shares["negative_rate"]
        shares |= {"inaction_rate": idle, "negative_rate": 0.0, "negative_spikes": 0.0}
    return {name: float(value) for name, value in from_means(means | shares).items()}


def _between(nodes: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The node below each point, and the weight of the next."""
    place = np.interp(points, nodes, np.arange(len(nodes)))
    below = np.minimum(place.astype(int), max(len(nodes) - 2, 0))
    return below, place - below

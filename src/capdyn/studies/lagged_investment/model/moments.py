"""Moments of a simulated panel. As in Table 1's model columns, they pool all firms and years."""

from collections.abc import Mapping

import numpy as np

from capdyn.firms.moments import NEAR_ZERO, Moments, jackknife
from capdyn.studies.lagged_investment.model.panel import Panel

_CONSTANT = 1e-5  # an s.d. under this share of the mean is numerical error, and has no shape
_SMALL = "skewness", "autocorr", "at_floor"
_RATIOS, _MEDIAN = ("q", "investment_rate", "cash_flow_rate"), "flexible_investment_share"


def pooled_moments(panel: Panel) -> dict[str, float]:
    """`<ratio>_{mean,sd,skewness,autocorr}`, and `<ratio>_{mean,sd}_{low,high}` by the current regime."""
    means = {name: each.mean(axis=-1) for name, each in _ratio_means(panel).items()}
    return {name: float(value) for name, value in _moments(means).items()}


@np.errstate(divide="ignore", invalid="ignore")
def moments_with_errors(panel: Panel) -> Moments:
    """The pooled moments and the shares. A moment that is undefined without some firm has no error."""
    levels = panel.output - panel.cash_flow, panel.cash_flow, panel.flexible_capital / panel.capital
    means = _ratio_means(panel) | {
        "shares": np.array([each.mean(axis=0) for each in (*levels, panel.at_floor)])
    }
    found = jackknife(_moments, means, lambda name: NEAR_ZERO if name.endswith(_SMALL) else 1e-3)
    # Total investment is sometimes near zero, so the pooled mean of this share is erratic. A jackknife
    # fails for a median; its error is read off the quantiles two standard errors either side.
    by_firm = (panel.flexible_investment / panel.investment).mean(axis=0)
    low, median, high = np.quantile(by_firm, 0.5 + np.array([-1, 0, 1]) / np.sqrt(len(by_firm))).tolist()
    errors = {name: error for name, error in found.errors.items() if np.isfinite(error)}
    notes = tuple(f"{note} Raise simulation.firms." for note in found.notes)
    return Moments({**found, _MEDIAN: median}, errors | {_MEDIAN: (high - low) / 4}, notes)


def _ratio_means(panel: Panel) -> dict[str, np.ndarray]:
    """For each ratio, the means by (term, firm) that `_moments` takes."""
    high, means = panel.high_regime.astype(float), {}
    for name, values in panel.ratios().items():
        centre, years = values.mean(), len(values)
        gaps = values - centre
        squares, sums = gaps * gaps, [high.sum(axis=0), gaps.sum(axis=0)]
        sums += [
            np.einsum("tf,tf->f", *pair)
            for pair in ((gaps, gaps), (squares, gaps), (high, gaps), (high, squares))
        ]
        lags = [sums[1] - gaps[0], sums[1] - gaps[-1], sums[2] - squares[0], sums[2] - squares[-1]]
        lags.append(np.einsum("tf,tf->f", gaps[1:], gaps[:-1]))
        means[name] = np.vstack(
            [np.full(len(sums[0]), centre), np.divide(sums, years), np.divide(lags, years - 1)]
        )
    return means


@np.errstate(divide="ignore", invalid="ignore")
def _moments(means: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    found: dict[str, np.ndarray] = {}
    for name in _RATIOS:
        centre, high, m1, m2, m3, h1, h2, a, b, aa, bb, ab = means[name]
        sd = np.sqrt(np.maximum(m2 - m1**2, 0))
        varies = np.where(sd > _CONSTANT * abs(centre), 1.0, np.nan)
        found |= {f"{name}_mean": centre + m1, f"{name}_sd": sd}
        found[f"{name}_skewness"] = varies * (m3 - 3 * m1 * m2 + 2 * m1**3) / sd**3
        found[f"{name}_autocorr"] = varies * (ab - a * b) / np.sqrt((aa - a * a) * (bb - b * b))
        for regime, share, first, second in (("low", 1 - high, m1 - h1, m2 - h2), ("high", high, h1, h2)):
            share = np.where(share > 1e-12, share, np.nan)
            found[f"{name}_mean_{regime}"] = centre + first / share
            found[f"{name}_sd_{regime}"] = np.sqrt(np.maximum(second / share - (first / share) ** 2, 0))
    if "shares" in means:
        cost, cash_flow, flexible, at_floor = means["shares"]
        found |= {
            "fixed_cost_share": cost / cash_flow,
            "flexible_capital_share": flexible,
            "share_at_floor": at_floor,
        }
    return found

"""Moments of a simulated panel. As in Table 1's model columns, they pool all firms and years."""

import numpy as np

from capdyn.studies.lagged_investment.model.panel import Panel

_CONSTANT = 1e-5  # an s.d. under this share of the mean is numerical error, and has no shape


def pooled_moments(panel: Panel) -> dict[str, float]:
    """`<ratio>_{mean,sd,skewness,autocorr}`, and `<ratio>_{mean,sd}_{low,high}` by the current regime."""
    high = panel.high_regime.ravel().astype(float)
    regimes = {"low": 1 - high, "high": high}
    moments: dict[str, float] = {}
    for name, values in panel.ratios().items():
        mean, firms = values.mean(), values.shape[1]
        gaps = (values - mean).ravel()
        squares = gaps * gaps
        sd = np.sqrt(squares.mean())
        varies = sd > _CONSTANT * abs(mean)
        later, earlier = (part - part.mean() for part in (gaps[firms:], gaps[:-firms]))
        moments |= {
            f"{name}_mean": mean,
            f"{name}_sd": sd,
            f"{name}_skewness": squares @ gaps / len(gaps) / sd**3 if varies else np.nan,
            f"{name}_autocorr": later @ earlier / np.sqrt((later @ later) * (earlier @ earlier))
            if varies
            else np.nan,
        }
        for regime, inside in regimes.items():
            count = inside.sum() or np.nan
            shift = inside @ gaps / count
            moments[f"{name}_mean_{regime}"] = mean + shift
            moments[f"{name}_sd_{regime}"] = np.sqrt(np.maximum(inside @ squares / count - shift**2, 0))
    return {name: float(value) for name, value in moments.items()}


def shares(panel: Panel) -> dict[str, float]:
    """The sizes of the fixed cost and of flexible capital (section 4.1), and how often the floor binds."""
    with np.errstate(divide="ignore", invalid="ignore"):
        values = {
            "fixed_cost_share": (panel.output - panel.cash_flow).mean() / panel.cash_flow.mean(),
            "flexible_capital_share": (panel.flexible_capital / panel.capital).mean(),
            # Total investment is sometimes near zero, so the pooled mean of this share is erratic.
            "flexible_investment_share": np.median(
                (panel.flexible_investment / panel.investment).mean(axis=0)
            ),
            "share_at_floor": panel.at_floor.mean(),
        }
    return {name: float(value) for name, value in values.items()}

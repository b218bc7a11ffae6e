"""What is measured on quarterly aggregates, real or simulated. Series are 100 times logs."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from capdyn.econometrics.filters import hp_cycle, sample_moments
from capdyn.econometrics.long_run import bartlett_variance
from capdyn.errors import DataError
from capdyn.studies.permanent_sales.empirics.cointegration import empirical_variance_ratio

FEWEST_QUARTERS = 40
_ROUNDING = 1e-9


def investment_cycle(series: pd.DataFrame, smoothing: float) -> dict[str, float]:
    """Volatility and persistence of `investment`, HP-filtered beside `output`, and of its growth."""
    _require_quarters(series, "investment and output")
    cycles = sample_moments(hp_cycle(series[["investment", "output"]], smoothing))
    growth = sample_moments(series[["investment"]].diff())
    return {
        "sd": cycles.sd["investment"],
        "relative_sd": cycles.sd["investment"] / (cycles.sd["output"] or np.nan),
        "output_correlation": cycles.correlation.at["investment", "output"],
        "autocorr": cycles.autocorr["investment"],
        "growth_autocorr": growth.autocorr["investment"],
    }


def productivity_response(series: pd.DataFrame, lags: int, horizon: int) -> pd.DataFrame:
    """Local projections: the `response` of `investment` to a surprise of one in `tfp`, and its `error`.

    Investment h quarters on is regressed on TFP, given a trend and lags of both. Errors are Newey and
    West's with h + 1 lags. The controls may be collinear, as they are in a model with one shock.
    """
    both = series[["investment", "tfp"]]
    _require_quarters(both, "investment and productivity", 2 * (horizon + 3 * lags))
    past = [both.shift(lag) for lag in range(1, lags + 1)]
    controls = np.column_stack([np.vander(np.linspace(-1, 1, len(both)), 2), *past])
    rows = np.full((horizon, 2), np.nan)
    for ahead in range(horizon):
        pair = np.column_stack([both["investment"].shift(-ahead), both["tfp"]])
        used = np.isfinite(pair).all(axis=1) & np.isfinite(controls).all(axis=1)
        pair[~used] = np.nan
        pair[used] -= controls[used] @ np.linalg.lstsq(controls[used], pair[used], rcond=1e-12)[0]
        outcome, surprise = pair.T
        if (variance := np.nanmean(surprise**2)) > _ROUNDING:
            slope = np.nanmean(outcome * surprise) / variance
            long_run = bartlett_variance(surprise * (outcome - slope * surprise), ahead + 1).item()
            rows[ahead] = slope, np.sqrt(long_run / used.sum()) / variance
    return pd.DataFrame(rows, columns=["response", "error"]).rename_axis("quarter")


def variance_ratios(series: pd.DataFrame, horizons: Iterable[int]) -> pd.DataFrame:
    """The variance of the change in `output` over n quarters, relative to that of `sales`.

    `same_span` takes sales over the same n quarters. `equation_35`, Maccini, Moore and Schaller's, takes them
    over n + 1, and so gives n / (n + 1) where output is sales and they follow a random walk.
    """
    both, horizons = series[["output", "sales"]], list(horizons)
    _require_quarters(both, "production and sales")
    variances = pd.DataFrame([both.diff(n).dropna().var() for n in horizons], horizons)
    with np.errstate(invalid="ignore"):  # a model without shocks has no ratio
        lagged = empirical_variance_ratio(both["output"], both["sales"], horizons)
    ratios = {"same_span": variances["output"] / variances["sales"], "equation_35": lagged}
    return pd.DataFrame(ratios).rename_axis("quarters")


def _require_quarters(series: pd.DataFrame, what: str, fewest: int = 0) -> None:
    if (count := len(series.dropna())) < (needed := max(fewest, FEWEST_QUARTERS)):
        raise DataError(
            f"There are {count} quarters of {what}, and {needed} are needed. Widen "
            "comparisons.aggregates.start and end."
        )

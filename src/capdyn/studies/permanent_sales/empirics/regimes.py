"""The real rate's three regimes, equations (11) to (13), (26) and (27)."""

import pandas as pd

from capdyn.econometrics.regime_switching import RegimeSwitching, regime_switching
from capdyn.studies.permanent_sales.empirics.series import Raw, real_rate
from capdyn.studies.permanent_sales.parameters import PERCENT_A_YEAR, REGIMES
from capdyn.studies.permanent_sales.settings import Sample


def fit_regimes(rate: pd.Series, starts: int, seed: int) -> RegimeSwitching:
    """`rate` is in percent a year."""
    return regime_switching(rate, len(REGIMES), seed=seed, starts=starts)


def fits_by_timing(raw: Raw, sample: Sample, starts: int, seed: int) -> dict[str, RegimeSwitching]:
    """The paper does not say which three months' inflation it deducts. The configured timing comes first."""
    rates = {timing: real_rate(raw, sample.replace(inflation=timing)) for timing in sample.timings}
    return {timing: fit_regimes(rate, starts, seed) for timing, rate in rates.items()}


def beliefs(fit: RegimeSwitching) -> pd.DataFrame:
    """Filtered probabilities: what a firm could have known at the time."""
    return pd.DataFrame({"pi1": fit.filtered[1], "pi3": fit.filtered[3]})


def hindsight(fit: RegimeSwitching) -> pd.DataFrame:
    """Smoothed probabilities: the nearest that the data come to the beliefs of a firm told the regime."""
    return pd.DataFrame({"pi1_hindsight": fit.smoothed[1], "pi3_hindsight": fit.smoothed[3]})


def rates_and_beliefs(raw: Raw, sample: Sample, fits: dict[str, RegimeSwitching]) -> pd.DataFrame:
    """`rate`, `pi1`, `pi3` and the `expected` rate as configured, then each timing's, as in `rate_past`."""
    frames = {
        timing: beliefs(fit).assign(
            rate=real_rate(raw, sample.replace(inflation=timing)), expected=fit.filtered @ fit.means
        )
        for timing, fit in fits.items()
    }
    return frames[sample.inflation].join([frame.add_suffix(f"_{timing}") for timing, frame in frames.items()])


def regime_parameters(fit: RegimeSwitching) -> dict[str, float]:
    """The fit under the names of the model's parameters."""
    values = {"mean_rate": fit.ergodic @ fit.means / PERCENT_A_YEAR}
    for i, regime in enumerate(REGIMES):
        values |= {f"rate_{regime}": fit.means[i], f"sigma_{regime}": fit.variances[i] ** 0.5}
        values |= {f"p{i + 1}{j + 1}": fit.transition[i, j] for j in range(len(REGIMES)) if j != i}
    return {name: float(value) for name, value in values.items()}


def regime_table(fit: RegimeSwitching) -> pd.DataFrame:
    """A row for each regime; `reached` counts the starts that ended at the best likelihood."""
    errors = fit.std_errors
    return pd.DataFrame(
        {
            "mean": fit.means,
            "mean_error": [errors[f"mean_{number}"] for number in (1, 2, 3)],
            "sd": fit.variances**0.5,
            **{f"to_{regime}": fit.transition[:, j] for j, regime in enumerate(REGIMES)},
            "ergodic": fit.ergodic,
            "duration": fit.durations,
            "loglike": fit.loglike,
            "reached": int((fit.start_loglikes > fit.loglike - 1e-3).sum()),
        },
        list(REGIMES),
    )

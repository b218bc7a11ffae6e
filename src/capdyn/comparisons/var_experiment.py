"""Meier's (2016) recursive identification, on data from his own model.

The model has two shocks, so a VAR in more than two of its variables is singular. There are two ways round:
pair time to build with one other variable, or add independent measurement error to all the others. The
model has no prices or funds rate, and its real wage moves one for one with consumption, so five of his eight
variables are left. Time to build is always measured exactly.

In the model time to build is exogenous and moves everything on impact. Ordering it first is therefore right,
and ordering it last, as he does, is not.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from capdyn.comparisons.moving_average import Responses, sampling_limit, simulate
from capdyn.comparisons.settings import VarExperiment
from capdyn.econometrics import var
from capdyn.errors import DataError
from capdyn.reporting.results import Check

OWN = "time_to_build"
SHOWN = ("output", "investment", "consumption")
OTHERS = (*SHOWN, "productivity")
SHARE_QUARTERS = 12
PAIRS = 0.0  # in the column `noise`: two variables at a time, measured exactly


class Experiment(NamedTuple):
    """Responses are in percent, to a shock of one month at its peak; shares are percent of variance."""

    truth: pd.DataFrame  # by period and variable
    true_shares: pd.Series
    responses: pd.DataFrame  # sample, noise, ordering, variable, period, median, lower, upper
    shares: pd.DataFrame  # sample, noise, ordering, variable, median, lower, upper
    impact_errors: pd.Series  # standard errors in the long sample, of two variables ordered first


def impacts(covariance: np.ndarray) -> dict[str, np.ndarray]:
    """One s.d. of the shock to the last variable, under each ordering."""
    return {
        "last": var.recursive_impact(covariance, -1),
        "first": covariance[..., -1] / np.sqrt(covariance[..., -1, -1:]),
    }


def fit_all(samples: np.ndarray, lags: int) -> var.ReducedForm:
    """`var.fit_var` with a trend, for many complete samples at once: (sample, period, variable)."""
    count, periods, size = samples.shape
    if periods - lags < (lags + 1) * size + 2:
        raise DataError(f"{periods} quarters are too few for a VAR in {size} variables with {lags} lags.")
    trend = np.broadcast_to(np.vander(np.linspace(-1, 1, periods - lags), 2), (count, periods - lags, 2))
    shifted = [samples[:, lags - lag : periods - lag] for lag in (*range(1, lags + 1), 0)]
    triangle = np.asarray(np.linalg.qr(np.concatenate([trend, *shifted], axis=2), mode="r"))
    if (np.abs(np.diagonal(triangle, 0, 1, 2)) <= 1e-11 * np.linalg.norm(triangle, axis=1)).any():
        raise DataError("The VAR's variables are collinear, or one is constant.")
    slopes = np.linalg.solve(triangle[:, :-size, :-size], triangle[:, :-size, -size:])[:, 2:]
    left = triangle[:, -size:, -size:]
    covariance = left.swapaxes(1, 2) @ left / (periods - lags - lags * size - 2)
    return var.ReducedForm(slopes.reshape(count, lags, size, size).swapaxes(2, 3), covariance)


def identify(samples: np.ndarray, lags: int, horizon: int) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """By ordering: responses (sample, period, variable) over the last one's peak, and variance shares."""
    estimates = fit_all(samples, lags)
    found = {}
    for ordering, impact in impacts(estimates.covariance).items():
        paths = var.responses(estimates.coefficients, impact, horizon)
        shares = var.variance_shares(estimates, impact, SHARE_QUARTERS)[:, -1]
        found[ordering] = paths / paths[:, :, -1:].max(axis=1, keepdims=True), 100 * shares
    return found


def run(
    delay: Responses,
    productivity: Responses,
    one_month: float,
    settings: VarExperiment,
    lags: int,
    horizon: int,
    coverage: float,
    seed: int,
) -> Experiment:
    """`delay` and `productivity` are responses to one s.d.; `one_month` is a month in percent of the wait."""
    shocks = [{**paths, "productivity": paths["output"] - paths["hours"]} for paths in (delay, productivity)]
    if not (delay[OWN].any() and productivity["output"].any()):
        raise DataError("The VAR needs both of the model's shocks, but sigma_m or sigma_z is zero.")
    random, horizon = np.random.default_rng(seed), min(horizon, len(delay[OWN]) // 2)
    surprise_sd = np.linalg.norm([[paths[name][0] for name in OTHERS] for paths in shocks], axis=0)
    designs = {
        "short": (settings.quarters, settings.repetitions, [settings.noise]),
        "long": (settings.long_quarters, 1, sorted({settings.noise, *settings.other_noise})),
    }
    responses, shares = {}, {}
    for sample, (quarters, count, noises) in designs.items():
        exact = np.array([simulate(shocks, [*OTHERS, OWN], quarters, random) for _ in range(count)])
        errors = np.append(surprise_sd, 0) * random.standard_normal((count, quarters, len(OTHERS) + 1))
        systems = [(PAIRS, [name, OWN]) for name in SHOWN] + [(noise, [*OTHERS, OWN]) for noise in noises]
        for noise, names in systems:
            observed = (exact + noise * errors)[..., [[*OTHERS, OWN].index(name) for name in names]]
            for ordering, (paths, explained) in identify(observed, lags, horizon).items():
                for name in (name for name in SHOWN if name in names):
                    key, column = (sample, noise, ordering, name), names.index(name)
                    responses[key] = _spread(one_month * paths[..., column], coverage)
                    shares[key] = _spread(explained[:, [column]], coverage)
    own, other = (pd.DataFrame({name: paths[name] for name in SHOWN}) for paths in shocks)
    variances = [(paths[:SHARE_QUARTERS] ** 2).sum() for paths in (own, other)]
    keys = ["sample", "noise", "ordering", "variable", "period"]
    return Experiment(
        own[:horizon] * one_month / delay[OWN][np.abs(delay[OWN]).argmax()],
        100 * variances[0] / sum(variances),
        pd.concat(responses, names=keys).reset_index(),
        pd.concat(shares, names=keys).reset_index().drop(columns="period"),
        (other.iloc[0] * one_month / delay[OWN][0]).abs() / np.sqrt(settings.long_quarters),
    )


def checks(experiment: Experiment) -> list[Check]:
    """Where the identification is right and the sample long, the impact must be found."""
    found = experiment.responses.query("sample == 'long' and ordering == 'first' and period == 0")
    impact = found[found["noise"] == PAIRS].set_index("variable")["median"]
    peaks = experiment.truth.abs().max()
    return [
        Check(
            f"VAR ordered first, long sample: error in {name} on impact, over the true peak",
            abs(impact[name] - experiment.truth.at[0, name]) / peaks[name],
            sampling_limit(experiment.impact_errors[name] / peaks[name]),
        )
        for name in SHOWN
    ]


def _spread(draws: np.ndarray, coverage: float) -> pd.DataFrame:
    lower, upper = var.percentile_band(draws, coverage)
    return pd.DataFrame({"median": np.median(draws, axis=0), "lower": lower, "upper": upper})

"""Estimators on simulated data of the studies' sizes, beside statsmodels and linearmodels."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measure import SEED, Trial
from capdyn.econometrics import var
from capdyn.econometrics.fama_macbeth import fama_macbeth
from capdyn.econometrics.regime_switching import regime_switching
from capdyn.kernels.markov import simulate_chain
from capdyn.reporting.results import Check

VARIABLES, QUARTERS, LAGS, HORIZON, DRAWS = 8, 188, 4, 21, 2000  # as in Meier's VAR
ROWS, REGRESSORS, PERIODS = 400_000, 25, 116
MONTHS = 548


def _gap(ours: Any, theirs: Any) -> float:
    return float(np.abs(np.asarray(ours) - np.asarray(theirs)).max() / np.abs(np.asarray(theirs)).max())


def _macro_series() -> pd.DataFrame:
    random = np.random.default_rng(SEED)
    values = random.normal(size=(QUARTERS, VARIABLES)) @ np.triu(random.uniform(0.2, 1, (VARIABLES,) * 2))
    for quarter in range(1, QUARTERS):
        values[quarter] += 0.9 * values[quarter - 1]
    return pd.DataFrame(values + 0.5 * np.arange(QUARTERS)[:, None]).add_prefix("y")


def draws(factor: int) -> Callable[[], np.ndarray]:
    """Each draw's responses to the last recursive shock."""
    data = _macro_series()

    def work() -> np.ndarray:
        drawn = var.bootstrap(var.fit_var(data, LAGS, "linear"), factor * DRAWS, SEED)
        return var.responses(drawn.coefficients, var.recursive_impact(drawn.covariance, -1), HORIZON)

    return work


def var_bootstrap() -> Trial:
    def peer() -> Callable[[], np.ndarray]:
        from benchmarks.peers.statsmodels_var import bootstrap_responses

        data = _macro_series().to_numpy()
        return lambda: bootstrap_responses(data, LAGS, HORIZON, DRAWS, SEED)

    def check(ours: np.ndarray, theirs: np.ndarray) -> list[Check]:
        return [Check("Every draw's responses against the peer's", _gap(ours, theirs), 1e-8)]

    return Trial(draws(1), check, peer)


def regimes() -> Trial:
    """Both sides climb from the same single start, and give standard errors and smoothed probabilities."""
    random = np.random.default_rng(SEED)
    transition = np.array([[0.95, 0.03, 0.02], [0.02, 0.96, 0.02], [0.02, 0.04, 0.94]])
    path = simulate_chain(transition, 1, MONTHS, random)
    rates = random.normal(np.array([-1.37, 1.77, 5.04])[path], np.array([1.70, 1.16, 1.99])[path])

    def peer() -> Callable[[], Any]:
        from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

        # From its own default start, statsmodels stops at a far lower likelihood.
        odds = np.where(np.eye(3), 1, 0.1 / 3)
        moves, means = (odds / odds.sum(axis=1))[:2].ravel(), np.quantile(rates, [1 / 6, 1 / 2, 5 / 6])
        start = np.r_[moves, means, np.full(3, rates.var() / 3)]
        return lambda: MarkovRegression(rates, 3, switching_variance=True).fit(start)

    def check(ours: Any, theirs: Any) -> list[Check]:
        return [
            Check("Log likelihood below the peer's", theirs.llf - ours.loglike, 1e-6),
            Check("Means against the peer's", _gap(ours.means, np.sort(theirs.params[6:9])), 1e-3),
        ]

    return Trial(lambda: regime_switching(rates, 3, seed=SEED, starts=1), check, peer)


def cross_sections() -> Trial:
    """The rows are in order of firm and then quarter, as an extract's are."""
    random, names = np.random.default_rng(SEED), [f"x{number}" for number in range(REGRESSORS)]
    data = pd.DataFrame({name: random.normal(size=ROWS) for name in names})
    data["y"] = data.to_numpy() @ random.normal(size=REGRESSORS) + random.normal(size=ROWS)
    data["firm"], data["quarter"] = np.divmod(np.arange(ROWS), PERIODS)

    def peer() -> Callable[[], Any]:
        from linearmodels.panel import FamaMacBeth

        indexed = data.set_index(["firm", "quarter"]).assign(constant=1.0)
        outcome, regressors = indexed["y"], indexed[["constant", *names]]
        return lambda: FamaMacBeth(outcome, regressors, check_rank=False).fit()

    def check(ours: Any, theirs: Any) -> list[Check]:
        return [
            Check("Coefficients against the peer's", _gap(ours.params, theirs.params), 1e-10),
            Check("Standard errors against the peer's", _gap(ours.std_errors, theirs.std_errors), 1e-8),
        ]

    return Trial(lambda: fama_macbeth(data, "y", names, period="quarter"), check, peer)

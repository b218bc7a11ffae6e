"""Accuracy checks: each computes one thing by two routes."""

import math

import numpy as np
import pandas as pd

from capdyn.reporting.results import Check
from capdyn.studies.permanent_sales.empirics import cointegration, regimes
from capdyn.studies.permanent_sales.experiments.dols_bias import estimates
from capdyn.studies.permanent_sales.experiments.planted import PLANTED, history
from capdyn.studies.permanent_sales.experiments.variance_ratio import simulated_conditional_ratio
from capdyn.studies.permanent_sales.model import rule
from capdyn.studies.permanent_sales.model.calibration import Calibration, calibrate
from capdyn.studies.permanent_sales.model.paths import conditional_variance_ratio
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.settings import Cointegration, Mapping

_REPETITIONS = 50_000
_MAPPINGS: tuple[Mapping, ...] = ("printed", "long_run")
_REGRESSION = Cointegration(
    leads_and_lags=36, alternatives=[], long_run="bartlett", long_run_lags=None, min_df=20, mapping="long_run"
)


def accuracy_checks(p: Parameters, planted_months: int, seed: int) -> list[Check]:
    horizon = 70
    simulated = simulated_conditional_ratio(p, horizon, _REPETITIONS, seed)
    formula = conditional_variance_ratio(p, np.arange(1, horizon + 1))
    recovered = recover(PLANTED, planted_months, seed)
    # In 20,000 months the mean rate has an error of 4%; theta1 and theta2 inherit it, and delta2 doubles it.
    limits = {"theta1": 0.2, "theta2": 0.2, "delta2": 0.4}
    # The paper's mapping ignores that regimes end, so even endless data would not give the planted values.
    biased = calibrate(rule.long_run_multipliers(PLANTED), PLANTED).parameters or PLANTED
    comparisons = (
        ("the paper's mapping, against the truth", recovered["printed"], PLANTED, math.inf),
        ("the paper's mapping, against its own limit", recovered["printed"], biased, 1),
        ("the long-run mapping, against the truth", recovered["long_run"], PLANTED, 1),
    )
    return [
        Check(
            "Euler equation (10) under the rule, relative",
            rule.euler_residual(p, rule.decision_rule(p)),
            1e-10,
        ),
        Check(
            f"variance ratio (33) against {_REPETITIONS:,} histories, largest relative gap to n = {horizon}",
            np.abs(simulated / formula - 1).max(),
            0.03,
        ),
        Check("calibration (28)-(32) undoes (23), relative", _round_trip(PLANTED), 1e-9),
        Check("the Monte Carlo's dynamic OLS against the data's estimator", _estimator_gap(seed), 1e-7),
        *(
            Check(
                f"planted {name} from {planted_months:,} months by {how}, relative error",
                _relative_error(found, truth, name),
                limit * slack,
            )
            for how, found, truth, slack in comparisons
            for name, limit in limits.items()
        ),
    ]


def recover(p: Parameters, months: int, seed: int) -> dict[Mapping, Calibration]:
    """Simulate, fit the regimes, run dynamic OLS and calibrate, knowing only the steady-state ratios."""
    data, estimated = _simulated_regression(p, months, seed)
    fit = cointegration.regress(data, _REGRESSION.leads_and_lags, _REGRESSION)
    vector = rule.Vector(*fit.params[list(rule.Vector._fields)])
    return {mapping: calibrate(vector, p, mapping, **estimated) for mapping in _MAPPINGS}


def _simulated_regression(p: Parameters, months: int, seed: int) -> tuple[pd.DataFrame, dict[str, float]]:
    levels = history(p, pd.period_range("2000-01", periods=months, freq="M"), np.random.default_rng(seed))
    fit = regimes.fit_regimes(levels["rate"], 2, seed)
    return cointegration.regression_data(levels, regimes.beliefs(fit)), regimes.regime_parameters(fit)


def _estimator_gap(seed: int) -> float:
    data = _simulated_regression(PLANTED, 1200, seed)[0].dropna()
    length = _REGRESSION.leads_and_lags
    fast = estimates(data["inventories"].to_numpy(), data[list(cointegration.REGRESSORS)].to_numpy(), length)
    plain = cointegration.regress(data, length, _REGRESSION).params[list(rule.Vector._fields)]
    return np.inf if fast is None else float(np.abs(fast[-1] - plain).max())


def _round_trip(p: Parameters) -> float:
    found = calibrate(rule.cointegrating_vector(p), p)
    return max(_relative_error(found, p, name) for name in ("theta1", "theta2", "delta2"))


def _relative_error(found: Calibration, truth: Parameters, name: str) -> float:
    return abs(getattr(found.parameters, name) / getattr(truth, name) - 1) if found.parameters else np.inf

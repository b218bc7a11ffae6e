from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.tsa.api import VAR

from capdyn.econometrics import var
from capdyn.econometrics.var_bounds import elasticity_bounds

HORIZON = 7


def fitted(seed, periods=200):
    random = np.random.default_rng(seed)
    lag, mixing = (
        0.5 * np.eye(3) + random.uniform(-0.2, 0.2, (3, 3)),
        np.eye(3) + random.uniform(-0.4, 0.4, (3, 3)),
    )
    values = random.standard_normal((periods, 3)) @ mixing
    for t in range(1, periods):
        values[t] += lag @ values[t - 1]
    return var.fit_var(pd.DataFrame(values), 2)


def test_bounds_of_zero_give_the_recursive_responses_and_their_errors():
    fit = fitted(0, periods=6000)
    ends = elasticity_bounds(fit, 2, 0.0, HORIZON, 0.9)
    baseline = var.responses(
        fit.estimate.coefficients, var.recursive_impact(fit.estimate.covariance, 2), HORIZON
    )
    np.testing.assert_allclose(ends.lowest, baseline, atol=1e-10)
    np.testing.assert_allclose(ends.highest, baseline, atol=1e-10)
    errors = VAR(fit.data.to_numpy()).fit(2).irf(HORIZON - 1).stderr(orth=True)[:, :, 2]
    np.testing.assert_allclose((ends.upper_band - ends.highest) / 1.6449, errors, rtol=0.06, atol=1e-9)


@settings(max_examples=8)
@given(st.integers(0, 999), st.integers(0, 2), st.floats(0.2, 3))
def test_brute_force_rotations_stay_inside_the_set_and_reach_its_ends(seed, position, bound):
    fit = fitted(seed)
    ends = elasticity_bounds(fit, position, bound, HORIZON, 0.9)
    directions = np.random.default_rng(seed).standard_normal((200_000, 3))
    impacts = (
        directions
        / np.linalg.norm(directions, axis=1)[:, None]
        @ np.linalg.cholesky(fit.estimate.covariance).T
    )
    admissible = np.abs(np.delete(impacts, position, axis=1)).max(axis=1) <= bound * impacts[:, position]
    paths = var.responses(fit.estimate.coefficients, impacts[admissible], HORIZON)
    assert (paths >= ends.lowest - 1e-10).all()
    assert (paths <= ends.highest + 1e-10).all()
    np.testing.assert_allclose(paths.min(axis=0), ends.lowest, atol=0.03)
    np.testing.assert_allclose(paths.max(axis=0), ends.highest, atol=0.03)


@pytest.mark.slow
def test_delta_method_errors_equal_the_spread_of_bootstrapped_ends():
    fit = fitted(1, periods=2000)
    ends = elasticity_bounds(fit, 0, 0.3, 4, 0.9)
    drawn = [
        elasticity_bounds(replace(fit, estimate=var.ReducedForm(*draw)), 0, 0.3, 4, 0.9).highest
        for draw in zip(*var.bootstrap(fit, 200, seed=0), strict=True)
    ]
    assert (ends.upper_band - ends.highest) / 1.6449 == pytest.approx(np.std(drawn, axis=0), rel=0.2)

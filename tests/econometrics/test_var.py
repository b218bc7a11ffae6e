import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.api import VAR

from capdyn.econometrics import var
from capdyn.errors import DataError

LAG_1 = np.array([[0.5, 0.1, -0.3], [0.0, 0.7, 0.2], [0.1, 0.0, 0.6]])
LAG_2 = np.array([[0.2, 0.0, 0.0], [0.1, -0.1, 0.0], [0.0, 0.0, 0.1]])
IMPACT = np.array([[1.0, 0.0, 0.0], [0.5, 2.0, 0.0], [-0.3, 0.4, 0.7]])


def simulate(periods, seed):
    shocks = np.random.default_rng(seed).standard_normal((periods, 3))
    values = np.zeros((periods, 3))
    for t in range(2, periods):
        values[t] = LAG_1 @ values[t - 1] + LAG_2 @ values[t - 2] + IMPACT @ shocks[t]
    return pd.DataFrame(values + 500 + 0.1 * np.arange(periods)[:, None], columns=list("abc")), shocks


@given(st.integers(1, 4), st.sampled_from(["constant", "linear"]), st.integers(0, 2), st.integers(0, 99))
def test_estimates_responses_and_shares_equal_statsmodels(lags, trend, position, seed):
    data, _ = simulate(120, seed)
    fit, peer = (
        var.fit_var(data, lags, trend),
        VAR(data).fit(lags, trend="c" if trend == "constant" else "ct"),
    )
    impact = var.recursive_impact(fit.estimate.covariance, position)
    np.testing.assert_allclose(fit.estimate.coefficients, peer.coefs, atol=1e-8)
    paths = var.responses(fit.estimate.coefficients, impact, 13)
    np.testing.assert_allclose(paths, peer.orth_ma_rep(12)[:, :, position], atol=1e-8)
    shares = var.variance_shares(fit.estimate, impact, 12)
    np.testing.assert_allclose(shares, peer.fevd(12).decomp[:, :, position].T, atol=1e-8)
    assert fit.largest_root == pytest.approx(1 / np.abs(peer.roots).min())


def test_planted_coefficients_and_shocks_are_recovered():
    data, shocks = simulate(20_000, 0)
    fit = var.fit_var(data, 2, "linear")
    impact = var.recursive_impact(fit.estimate.covariance, 2)
    np.testing.assert_allclose(fit.estimate.coefficients, [LAG_1, LAG_2], atol=0.05)
    np.testing.assert_allclose(impact, IMPACT[:, 2], atol=0.02)
    assert np.corrcoef(var.structural_shock(fit, impact), shocks[2:, 2])[0, 1] > 0.999
    assert impact[2] == pytest.approx(np.linalg.inv(fit.estimate.covariance)[2, 2] ** -0.5)


def test_a_gap_drops_the_periods_that_need_it_and_shifts_no_lag():
    data, _ = simulate(100, 1)
    data.loc[[0, 50], "b"] = np.nan
    fit = var.fit_var(data, 2)
    rows = pd.concat([data, data.shift(1), data.shift(2)], axis=1).dropna()
    solution = np.linalg.lstsq(np.c_[rows.iloc[:, 3:], np.ones(len(rows))], rows.iloc[:, :3])[0]
    assert list(fit.residuals.index) == list(rows.index)
    np.testing.assert_allclose(fit.estimate.coefficients[0], solution[:3].T, atol=1e-9)


@pytest.mark.parametrize("gap", [False, True])
def test_each_bootstrap_draw_equals_a_plain_refit(gap):
    data, _ = simulate(90, 2)
    if gap:
        data.loc[40, "a"] = np.nan
    fit = var.fit_var(data, 2, "linear")
    drawn = var.bootstrap(fit, 60, seed=5)
    used = len(fit.residuals)
    picks = np.random.default_rng(5).integers(used, size=(60, 88), dtype=np.int32)[55]
    errors = fit.residuals.to_numpy()[picks] * np.sqrt(used / (used - 8))
    drift, (first, second) = fit.deterministic @ fit.deterministic_coefficients, fit.estimate.coefficients
    sample = data.to_numpy().copy()
    for t in range(2, 90):
        sample[t] = drift[t - 2] + first @ sample[t - 1] + second @ sample[t - 2] + errors[t - 2]
    refit = var.fit_var(pd.DataFrame(sample).mask(data.isna().to_numpy()), 2, "linear").estimate
    np.testing.assert_allclose(drawn.coefficients[55], refit.coefficients, atol=1e-8)
    np.testing.assert_allclose(drawn.covariance[55], refit.covariance, atol=1e-8)


def test_bootstrap_spread_equals_the_asymptotic_errors():
    data, _ = simulate(1500, 3)
    drawn = var.bootstrap(var.fit_var(data, 2, "linear"), 600, seed=0)
    asymptotic = VAR(data).fit(2, trend="ct").stderr.to_numpy()[2:5].T
    np.testing.assert_allclose(drawn.coefficients[:, 0].std(axis=0), asymptotic, rtol=0.12)


def test_short_or_collinear_samples_are_refused():
    data, _ = simulate(60, 4)
    with pytest.raises(DataError, match="needs at least 16 complete periods"):
        var.fit_var(data[:18], 4)
    with pytest.raises(DataError, match="collinear"):
        var.fit_var(data.assign(c=data["a"] - data["b"]), 1)

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from statsmodels.tsa.filters.hp_filter import hpfilter

from capdyn.econometrics.filters import hp_cycle, hp_moments, sample_moments
from capdyn.errors import DataError


@given(st.integers(3, 400), st.sampled_from([6.25, 1600, 1e5, 8.1e6]), st.integers(0, 99))
def test_cycle_equals_statsmodels(length, smoothing, seed):
    walk = np.random.default_rng(seed).standard_normal(length).cumsum()
    np.testing.assert_allclose(hp_cycle(walk, smoothing), hpfilter(walk, smoothing)[0], atol=1e-5)


def test_a_gap_stays_and_the_rest_solves_the_weighted_problem():
    values = pd.Series(np.random.default_rng(0).standard_normal(40).cumsum())
    values[[0, 17, 18]] = np.nan
    weights, second = np.diag(values.notna() * 1.0), np.diff(np.eye(40), 2, axis=0)
    trend = np.linalg.solve(weights + 1600 * second.T @ second, values.fillna(0))
    pd.testing.assert_series_equal(hp_cycle(values, 1600), values - trend, atol=1e-9)


def test_too_short_a_sample_is_refused():
    with pytest.raises(DataError, match="at least 3"):
        hp_cycle(np.array([1.0, np.nan, 2.0]), 1600)


@given(st.floats(-0.9, 0.95))
def test_unfiltered_moments_of_an_ar1(rho):
    moments = hp_moments({"x": rho ** np.arange(800)}, None)
    assert moments.sd["x"] == pytest.approx((1 - rho**2) ** -0.5)
    assert moments.autocorr["x"] == pytest.approx(rho, abs=1e-9)


def test_population_moments_equal_those_of_a_long_filtered_sample():
    lags = np.arange(300)
    irfs = {"a": np.c_[0.95**lags, 0 * lags], "b": np.c_[lags * 0.8**lags, -(0.5**lags)]}
    shocks = np.random.default_rng(1).standard_normal((200_000, 2))
    sample = {name: sum(lfilter(irf[:, s], 1, shocks[:, s]) for s in (0, 1)) for name, irf in irfs.items()}
    measured, exact = sample_moments(hp_cycle(pd.DataFrame(sample), 1600)), hp_moments(irfs, 1600)
    np.testing.assert_allclose(measured.sd, exact.sd, rtol=0.01)
    np.testing.assert_allclose(measured.autocorr, exact.autocorr, atol=0.01)
    np.testing.assert_allclose(measured.correlation, exact.correlation, atol=0.01)


def test_the_columns_of_an_array_are_filtered_as_each_alone():
    walks = np.random.default_rng(0).standard_normal((200, 3)).cumsum(axis=0) + 1e4
    alone = np.column_stack([hp_cycle(column, 1600) for column in walks.T])
    np.testing.assert_allclose(hp_cycle(walks, 1600), alone, atol=1e-9)

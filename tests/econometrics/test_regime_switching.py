import ast
import itertools
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import approx_fprime
from scipy.stats import norm
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

from capdyn.econometrics.regime_filter import filter_regimes
from capdyn.econometrics.regime_likelihood import RegimeLikelihood
from capdyn.econometrics.regime_switching import regime_switching
from capdyn.errors import DataError, SolverError

MEANS, VARIANCES = np.array([-2.0, 1.0, 5.0]), np.array([2.0, 0.5, 3.0])
TRANSITION = np.array([[0.92, 0.05, 0.03], [0.03, 0.94, 0.03], [0.04, 0.06, 0.90]])


def simulate(periods, seed=0):
    rng = np.random.default_rng(seed)
    path = [1]
    for draw in rng.random(periods - 1):
        path.append(int(np.searchsorted(TRANSITION[path[-1]].cumsum(), draw)))
    return MEANS[path] + np.sqrt(VARIANCES[path]) * rng.normal(size=periods)


def test_real_rate_reference(shared_data):
    series = pd.read_csv(shared_data / "firm" / "us_real_rate_1961_1986.csv").real_rate
    result = regime_switching(series, 3, seed=0)
    assert result.loglike == pytest.approx(-220.686, abs=5e-4)
    assert_allclose(result.means, [-1.812, 1.359, 5.499], atol=1e-3)
    assert_allclose(result.variances, [6.298, 1.635, 7.907], atol=1e-3)
    assert list(result.std_errors.isna()) == list(result.params.abs() < 1e-6)


def test_hamilton_reference():
    # statsmodels keeps the series in a test module, which cannot be imported under strict markers.
    source = (files("statsmodels.tsa.regime_switching") / "tests/test_markov_autoregression.py").read_text()
    growth = ast.literal_eval(source.partition("\nrgnp = ")[2].partition("]")[0] + "]")
    result = regime_switching(np.array(growth), 2, order=4, switching_variance=False, seed=0)
    assert (result.loglike, result.nobs) == (pytest.approx(-181.26339, abs=1e-5), 131)
    assert_allclose(result.means, [-0.358811, 1.163516], atol=2e-5)


def test_agrees_with_statsmodels():
    series = simulate(300)
    result = regime_switching(series, 3, seed=0)
    names = [f"p_{i}_{j}" for j in (1, 2) for i in (1, 2, 3)] + list(result.params.index[:6])
    model = MarkovRegression(series, 3, switching_variance=True)
    peer = model.smooth(result.params[names].to_numpy(), cov_type="approx")
    assert result.loglike == pytest.approx(peer.llf)
    assert_allclose(result.filtered, peer.filtered_marginal_probabilities, atol=1e-9)
    assert_allclose(result.smoothed, peer.smoothed_marginal_probabilities, atol=1e-9)
    assert_allclose(result.std_errors[names], peer.bse, rtol=1e-3)
    alone, loglike = filter_regimes(series, result.means, result.variances, result.transition, result.ergodic)
    assert_allclose(alone, result.filtered, atol=1e-12)
    assert loglike == pytest.approx(result.loglike)


def test_recovers_planted_parameters_with_missing_observations():
    series = pd.Series(simulate(4000, seed=1))
    series[::7] = np.nan
    result = regime_switching(series, 3, seed=0, starts=3)
    planted = np.concatenate([MEANS, VARIANCES, TRANSITION.ravel()])
    assert (abs(result.params - planted) < 3.5 * result.std_errors).all()
    assert_allclose(result.filtered.loc[7], result.filtered.loc[6] @ result.transition)
    absent = regime_switching(series.dropna(), 3, seed=0, starts=1)
    assert absent.loglike == pytest.approx(result.loglike)


@given(st.integers(0, 1000), st.integers(1, 4), st.integers(0, 2), st.booleans())
def test_gradient_is_exact(seed, regimes, order, switching_variance):
    rng = np.random.default_rng(seed)
    series = rng.normal(size=40)
    series[rng.integers(40)] = np.nan
    model = RegimeLikelihood(series, regimes, order, switching_variance)
    free = rng.uniform(0.1, 0.8, model.size) * rng.choice([-1, 1], model.size)
    numerical = approx_fprime(free, lambda point: model.evaluate(point).loglike, 1e-7)
    assert_allclose(model.evaluate(free).gradient, numerical, atol=1e-4, rtol=1e-4)


def test_filter_equals_the_sum_over_all_paths_and_survives_an_outlier():
    series, prior = np.array([0.3, np.nan, 4.0, -1.0]), np.array([0.2, 0.5, 0.3])
    totals = np.zeros(3)
    for path in map(np.array, itertools.product(range(3), repeat=4)):
        density = np.nanprod(norm.pdf(series, MEANS[path], np.sqrt(VARIANCES[path])))
        totals[path[-1]] += prior[path[0]] * TRANSITION[path[:-1], path[1:]].prod() * density
    filtered, loglike = filter_regimes(series, MEANS, VARIANCES, TRANSITION, prior)
    assert_allclose(filtered[-1], totals / totals.sum())
    assert loglike == pytest.approx(np.log(totals.sum()))
    assert_array_equal(filter_regimes(np.array([1e4]), MEANS, VARIANCES, TRANSITION, prior)[0], [[0, 0, 1]])


def test_one_regime_gives_the_sample_moments():
    series = simulate(200)
    result = regime_switching(series, 1, seed=0, starts=1)
    assert_allclose([result.means[0], result.variances[0]], [series.mean(), series.var()], rtol=1e-4)
    assert result.std_errors["mean_1"] == pytest.approx(series.std() / np.sqrt(200), rel=1e-4)


def test_the_seed_fixes_the_result_and_units_do_not_matter():
    series = simulate(200)
    first, again, scaled = (regime_switching(k * series, 3, seed=4, starts=3) for k in (1, 1, -1e-4))
    assert_array_equal(first.params, again.params)
    assert_allclose(scaled.means[::-1], -1e-4 * first.means, rtol=1e-4)


def test_a_regime_without_variance_and_a_short_series_are_refused():
    series = np.random.default_rng(0).normal(size=120)
    series[40:90] = 3.0
    with pytest.raises(SolverError, match="variance_floor"):
        regime_switching(series, 2, seed=0, starts=3)
    with pytest.raises(DataError, match="cannot carry 12 parameters"):
        regime_switching(series[:15], 3, seed=0)

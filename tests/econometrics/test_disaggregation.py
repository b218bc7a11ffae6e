import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from statsmodels.regression.linear_model import GLS

from capdyn.econometrics.disaggregation import disaggregate
from capdyn.errors import DataError


def simulate(seed=0, months=120):
    """y = 50 + 2 a - b + u, where u has autocorrelation 0.8 and innovations of variance 0.25."""
    shocks = np.random.default_rng(seed).normal(size=(months, 3))
    index = pd.date_range("1900-01-01", periods=months, freq="MS")
    related = pd.DataFrame(20 + lfilter([1], [1, -0.5], shocks[:, :2], axis=0), index, ["a", "b"])
    return 50 + 2 * related.a - related.b + lfilter([0.5], [1, -0.8], shocks[:, 2]), related


def test_recovers_planted_parameters_and_months():
    truth, related = simulate(months=3600)
    quarterly = truth.resample("QS").mean()
    result = disaggregate(quarterly, related)
    assert (abs(result.params - [50, 2, -1]) < 3 * result.std_errors).all()
    assert result.rho == pytest.approx(0.8, abs=0.04)
    assert result.variance == pytest.approx(0.25, rel=0.15)
    assert (result.monthly - truth).std() < 0.3 * (disaggregate(quarterly, related[[]]).monthly - truth).std()


@given(st.integers(0, 1000), st.sampled_from(["mean", "sum", "last"]), st.sampled_from([None, 0, 2]))
def test_months_aggregate_back_exactly(seed, aggregation, degree):
    truth, related = simulate(seed)
    quarterly = (truth * np.exp(0.01 * np.arange(120))).resample("QE").agg(aggregation)
    result = disaggregate(quarterly, related, aggregation=aggregation, trend_degree=degree)
    assert_allclose(result.monthly.resample("QE").agg(aggregation), quarterly, rtol=1e-10)


def test_equals_generalised_least_squares_with_missing_quarters():
    truth, related = simulate()
    kept = np.setdiff1d(np.arange(40), [0, 17, 39])
    quarterly = truth.resample("QS").mean().to_period("Q").iloc[kept]
    result = disaggregate(quarterly, related.to_period("M"))
    average = np.kron(np.eye(40), np.full(3, 1 / 3))[kept]
    covariance = toeplitz(result.rho ** np.arange(120)) / (1 - result.rho**2)
    x, seen = np.column_stack([np.ones(120), related]), average @ covariance @ average.T
    peer = GLS(quarterly.to_numpy(), average @ x, sigma=seen).fit()
    assert_allclose([result.params, result.std_errors], [peer.params, peer.bse])
    assert result.loglike == pytest.approx(peer.llf)
    assert_allclose(
        result.monthly, x @ peer.params + covariance @ average.T @ np.linalg.solve(seen, peer.resid)
    )


def test_ragged_ends_and_gaps_keep_the_calendar():
    truth, related = simulate()
    quarterly = truth.resample("QS").mean()
    related.iloc[50, 0] = np.nan
    result = disaggregate(quarterly, related.iloc[1:-1])
    assert result.nobs == 37
    assert list(result.monthly.index[result.monthly.isna()]) == [related.index[50]]
    assert_allclose(result.monthly.resample("QS").mean().iloc[17:39], quarterly.iloc[17:39])


def test_wrong_frequencies_and_signs_are_refused():
    truth, related = simulate()
    quarterly = truth.resample("QS").mean()
    with pytest.raises(DataError, match="more than one row for 1900Q1"):
        disaggregate(truth, related)
    with pytest.raises(DataError, match="check their frequency"):
        disaggregate(truth.resample("YS").mean(), related)
    with pytest.raises(DataError, match="a must be positive"):
        disaggregate(quarterly, related - 20, trend_degree=1)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from capdyn.errors import SolverError
from capdyn.kernels import markov


def moments(chain):
    weights = markov.stationary_distribution(chain.transition)
    np.testing.assert_allclose(weights @ chain.transition, weights, rtol=1e-10)
    variance = weights @ chain.states**2
    return np.sqrt(variance), (weights * chain.states) @ chain.transition @ chain.states / variance


@given(st.floats(-0.9, 0.99), st.floats(0.01, 2), st.integers(2, 15))
def test_rouwenhorst_has_exact_moments(rho, sigma, nodes):
    expected = (sigma / np.sqrt(1 - rho**2), rho)
    assert moments(markov.rouwenhorst(rho, sigma, nodes)) == pytest.approx(expected, abs=1e-9)


@given(st.floats(0, 0.98), st.floats(0.01, 2))
def test_normal_density_is_accurate_at_one_node_per_innovation(rho, sigma):
    sd = markov.unconditional_sd(rho, sigma)
    reach = np.ceil(7 * sd / sigma)
    chain = markov.normal_density_chain(rho, sigma, sigma * np.arange(-reach, reach + 1))
    assert moments(chain) == pytest.approx((sd, rho), rel=1e-5, abs=1e-6)


def test_tauchen_integrates_the_normal_over_bins():
    states, transition = markov.tauchen(0.8, 0.6, 5, 2)
    np.testing.assert_allclose(states, [-2, -1, 0, 1, 2], atol=1e-12)
    np.testing.assert_allclose(transition[3], np.diff(norm.cdf([-99, -1.5, -0.5, 0.5, 1.5, 99], 0.8, 0.6)))
    np.testing.assert_allclose(transition, transition[::-1, ::-1], rtol=1e-10)


def test_simulated_moves_have_the_chain_s_frequencies():
    transition = markov.tauchen(0.5, 1, 4, 1.5).transition
    path = markov.simulate_chain(transition, np.arange(4000) % 4, 30, np.random.default_rng(1))
    counts = np.zeros((4, 4))
    np.add.at(counts, (path[:-1], path[1:]), 1)
    np.testing.assert_allclose(counts / counts.sum(axis=1, keepdims=True), transition, atol=0.015)
    assert markov.simulate_chain(transition, 2, 7, np.random.default_rng(1)).shape == (7,)


def test_a_chain_that_falls_apart_is_refused():
    with pytest.raises(SolverError, match="communicate"):
        markov.stationary_distribution(np.eye(3))

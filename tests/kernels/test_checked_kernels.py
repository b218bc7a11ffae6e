import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capdyn.errors import CapdynWarning, ConfigError, SolverError
from capdyn.kernels.histograms import expect_move, lottery, move_mass
from capdyn.kernels.markov import rouwenhorst, simulate_chain, stationary_distribution, tauchen

CHAIN, GRID = np.array([[0.8, 0.2], [0.4, 0.6]]), np.linspace(0, 1, 4)
CELLS, RANDOM = np.full((2, 4), 0.9), np.random.default_rng(0)


@given(st.permutations(range(4)))
def test_states_that_are_left_for_good_get_no_mass_in_any_order(order):
    chain = np.array([[0.5, 0.2, 0.3, 0], [0.1, 0.8, 0, 0.1], [0, 0, 0.8, 0.2], [0, 0, 0.4, 0.6]])
    shares = stationary_distribution(chain[np.ix_(order, order)])
    np.testing.assert_allclose(shares, np.array([0, 0, 2 / 3, 1 / 3])[order])


def test_doubtful_chains_come_with_a_warning():
    with pytest.warns(CapdynWarning, match=r"sums to 0\.999"):
        np.testing.assert_allclose(stationary_distribution(np.full((3, 3), 0.333)), 1 / 3)
    with pytest.warns(CapdynWarning, match="of the innovation's s.d."):
        tauchen(0.99, 0.1, 5, 3)
    with pytest.raises(SolverError, match="do not communicate"):
        stationary_distribution(np.eye(2))


def test_a_missing_destination_is_not_taken_for_a_node():
    assert np.isnan(move_mass(CELLS, *lottery(GRID, np.nan * CELLS)).sum())


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        (lambda: rouwenhorst(1.0, 0.1, 3), "between -1 and 1"),
        (lambda: rouwenhorst(7, 0.9, 0.1), "rho, sigma, nodes"),
        (lambda: tauchen(0.5, -0.1, 3, 3), "standard deviation"),
        (lambda: tauchen(0.5, 0.1, 3, -3), "width"),
        (lambda: stationary_distribution(CHAIN.T), "transpose it"),
        (lambda: stationary_distribution(100 * CHAIN), "sums to 100"),
        (lambda: stationary_distribution(CHAIN - np.eye(2)), "negative"),
        (lambda: stationary_distribution(CHAIN[0]), "square"),
        (lambda: simulate_chain(CHAIN.T, 0, 5, RANDOM), "transpose it"),
        (lambda: simulate_chain(CHAIN, 0.5, 5, RANDOM), "give an index"),
        (lambda: simulate_chain(CHAIN, 0, 5, 1), "generator"),
        (lambda: lottery(-GRID, CELLS), "rising order"),
        (lambda: lottery(GRID, GRID), "a row for each"),
        (lambda: lottery(CELLS, GRID), "one-dimensional grid"),
        (lambda: move_mass(CELLS.T.copy(), *lottery(GRID, CELLS)), "each cell"),
        (lambda: move_mass(GRID, *lottery(GRID, CELLS)), "a row for each"),
        (lambda: expect_move(CELLS, *lottery(np.linspace(0, 1, 9), CELLS)), "longer grid"),
    ],
)
def test_bad_arguments_are_named(slip, cause):
    with pytest.raises(ConfigError, match=cause):
        slip()

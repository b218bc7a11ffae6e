"""Krusell-Smith on Brock and Mirman's economy, decentralised, whose exact rules are log-linear."""

import numpy as np
import pytest

from capdyn.errors import CapdynWarning, SolverError
from capdyn.kernels.markov import rouwenhorst, simulate_chain
from capdyn.solvers.krusell_smith.equilibrium import solve_krusell_smith
from capdyn.solvers.krusell_smith.rules import Rules, den_haan, pooled_terms, terms_by_state
from capdyn.solvers.krusell_smith.simulation import MomentGrid

ALPHA, BETA = 0.3, 0.9
SAVING = ALPHA * BETA
CAPITAL = SAVING ** (1 / (1 - ALPHA))
PRICE = 1 / ((1 - SAVING) * CAPITAL**ALPHA)
FIRST, SECOND = rouwenhorst(0.8, 0.03, 3), rouwenhorst(0.5, 0.02, 2)
SHOCKS = {"first": np.repeat(FIRST.states, 2), "second": np.tile(SECOND.states, 3)}
TRANSITION = np.kron(FIRST.transition, SECOND.transition)
LOG_TFP = SHOCKS["first"] + SHOCKS["second"]


class Firms:
    """A firm with capital k is worth v k^ALPHA in utils, so the value is the single number v."""

    value, distribution = np.array([PRICE]), CAPITAL

    def backward(self, expected, prices, shocks):
        return prices * np.exp(shocks.sum(axis=1, keepdims=True))

    def moments(self, distribution):
        return [distribution]

    def trade(self, distribution, expected, prices, shocks):
        capital = (SAVING * expected[0] / prices[0]) ** (1 / (1 - ALPHA))
        output = np.exp(shocks.sum()) * distribution**ALPHA
        return [(1 / prices[0] + capital) / output - 1], (capital, output)

    def advance(self, distribution, policy):
        return policy[0], {"investment": policy[0], "output": policy[1]}


def draw(seed, periods=300):
    return simulate_chain(TRANSITION, 2, periods, np.random.default_rng(seed))


def wrong_rules(terms):
    states, capital = draw(0), np.random.default_rng(0).normal(0, 0.05, 300)
    outcomes = [
        np.log(CAPITAL) + 0.5 * capital + 0.6 * LOG_TFP[states],
        np.log(PRICE) - 0.5 * LOG_TFP[states],
    ]
    both = {"capital": terms, "price": terms}
    log_capital = np.log(CAPITAL) + capital[:, None]
    return Rules.fit(["capital"], ["price"], both, states, log_capital, np.column_stack(outcomes))


def solve(terms, **options):
    shocks = np.column_stack(list(SHOCKS.values()))
    return solve_krusell_smith(
        Firms(), wrong_rules(terms), shocks, TRANSITION, draw(1), burn_in=20, **options
    )


@pytest.mark.parametrize(
    "terms",
    [pooled_terms(["capital"], SHOCKS), pooled_terms(["capital"], SHOCKS, 2), terms_by_state(["capital"], 6)],
    ids=["pooled", "quadratic", "by state"],
)
def test_the_exact_rules_are_found_from_wrong_ones(terms):
    solution = solve(terms)
    states, log_capital = np.arange(6), np.full((6, 1), np.log(CAPITAL) + 0.04)
    log_output = LOG_TFP + ALPHA * log_capital[:, 0]
    exact = np.column_stack([np.log(SAVING) + log_output, -np.log(1 - SAVING) - log_output])
    np.testing.assert_allclose(solution.rules.forecast(states, log_capital), exact, atol=1e-5)
    assert solution.iterations < 25
    assert solution.history.largest_excess_demand <= 1e-8
    assert max(solution.den_haan(draw(2), 20).maximum.values()) < 1e-5


def test_den_haan_exposes_a_rule_that_leaves_out_a_shock():
    with pytest.warns(CapdynWarning, match="forecasts poorly"):
        solution = solve(pooled_terms(["capital"], {"first": SHOCKS["first"]}))
    assert "'capital' forecasts poorly" in solution.notes[0]
    assert solution.den_haan(draw(2), 20).maximum["capital"] > 0.01


def test_a_path_may_lie_between_the_states():
    solution = solve(pooled_terms(["capital"], SHOCKS))
    series = solution.simulate(np.tile([0, 0, 0.5, 0.5, 0, 0], (5, 1))).aggregates
    np.testing.assert_allclose(series["investment"] / series["output"], SAVING, rtol=1e-3)


def test_a_start_far_outside_the_grid_widens_it():
    solution = solve(pooled_terms(["capital"], SHOCKS), nodes=6)
    series = solution.simulate(draw(2, 10), start=CAPITAL / 4).aggregates
    np.testing.assert_allclose(series["investment"] / series["output"], SAVING, rtol=1e-4)


def test_recast_rules_forecast_alike_and_pass_their_own_test():
    rules, terms = wrong_rules(pooled_terms(["capital"], SHOCKS)), terms_by_state(["capital"], 6)
    recast = rules.recast({"capital": terms, "price": terms}, np.log(CAPITAL) + np.array([[-0.1], [0.1]]))
    path = rules.unaided_path(draw(3), np.log([CAPITAL]))
    assert max(den_haan(recast, draw(3), path[:, :1], path[:, 1:], 0).maximum.values()) < 1e-12


def test_the_grid_interpolates_polynomials_in_three_moments_exactly():
    grid = MomentGrid(np.array([-1.0, 0.0, 2.0]), np.array([1.0, 0.5, 3.0]), 3)
    points = np.random.default_rng(0).uniform(grid.low, grid.high, (7, 3))

    def polynomial(x):
        return x[:, 0] ** 2 * x[:, 1] - x[:, 2] ** 2 + x[:, 1]

    np.testing.assert_allclose(grid.weights(points) @ polynomial(grid.points), polynomial(points))


def test_failure_to_converge_is_an_error():
    with pytest.raises(SolverError, match="did not converge in 2 iterations"):
        solve(pooled_terms(["capital"], SHOCKS), max_iterations=2)


def test_slips_in_the_chain_are_named():
    guess, shocks = wrong_rules(pooled_terms(["capital"], SHOCKS)), np.column_stack(list(SHOCKS.values()))
    for cause, arguments in [
        ("sums to 0.9", (shocks, 0.9 * TRANSITION, draw(1))),
        ("indices, from 0 to 5", (shocks, TRANSITION, LOG_TFP[draw(1)])),
        ("a row for each", (shocks.T, TRANSITION, draw(1))),
    ]:
        with pytest.raises(ValueError, match=cause):
            solve_krusell_smith(Firms(), guess, *arguments, burn_in=20)
    with pytest.warns(CapdynWarning, match="unlikely under the transition matrix"):
        solve_krusell_smith(Firms(), guess, shocks, TRANSITION, np.arange(300) % 6, burn_in=20)

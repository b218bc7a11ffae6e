"""Textbook models whose state-space solutions have closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capdyn.errors import ConfigError, SolverError
from capdyn.kernels.histograms import expect_move, lottery, move_mass
from capdyn.kernels.markov import rouwenhorst
from capdyn.solvers.reiter.state_space import solve_reiter, stable_solution
from capdyn.solvers.sequence_space.blocks import AggregateBlock, HeterogeneousBlock, lag, lead
from capdyn.solvers.sequence_space.economy import Economy

KEPT, BETA, PERIODS = 0.6, 0.9, 30
DATES = np.arange(PERIODS)


class Industry:
    """Lucas and Prescott (1971): capital is worth v = p + beta kept v', and a firm builds x beta v' of it."""

    def __init__(self, nodes):
        self.inputs, self.value = {"price": 1 - BETA * KEPT}, np.ones(1)
        self.grid = np.linspace(0, 7, nodes)
        states, self.transition = rouwenhorst(0.5, 0.2, 3)
        self.skill = 1 + states[:, None]
        self.distribution = np.full((3, nodes), 1 / (3 * nodes))
        for _ in range(100):
            self.distribution = self.forward(self.distribution, self.backward(self.value, self.inputs)[1], {})

    def backward(self, next_value, inputs):
        return inputs["price"] + BETA * KEPT * next_value, KEPT * self.grid + self.skill * BETA * next_value

    def outputs(self, policy, inputs):
        return {"capital": np.tile(self.grid, (3, 1)), "investment": policy - KEPT * self.grid}

    def forward(self, distribution, policy, inputs):
        return self.transition.T @ move_mass(distribution, *lottery(self.grid, policy))

    def expectation(self, next_outcome, policy, inputs):
        return expect_move(self.transition @ next_outcome, *lottery(self.grid, policy))


def industry(nodes, slope=0.5):
    def market(price, capital, demand):
        return {"excess": price - (1 - BETA * KEPT) - demand + slope * (capital - BETA / (1 - KEPT))}

    blocks = [HeterogeneousBlock(Industry(nodes)), AggregateBlock(market)]
    steady = {"price": 1 - BETA * KEPT, "demand": 0.0}
    return Economy(blocks, steady, unknowns=["price"], targets=["excess"], shocks=["demand"], horizon=100)


def aggregate_model(equations, steady, targets):
    unknowns = [name for name in steady if name != "shock"]
    blocks = [AggregateBlock(equations)]
    return Economy(blocks, steady, unknowns=unknowns, targets=targets, shocks=["shock"], horizon=100)


@pytest.mark.parametrize(("nodes", "reduce"), [(15, False), (15, True), (700, True)])
def test_lucas_and_prescott_s_industry(nodes, reduce):
    rho, slope, forward = 0.8, 0.5, BETA * KEPT
    root = min(np.roots([forward, -(1 + forward * KEPT + BETA * slope), KEPT]))
    impact = BETA * rho * root / KEPT / (1 - BETA * root * rho)
    capital = impact * np.convolve(root**DATES, rho**DATES)[: PERIODS - 1]

    solution = solve_reiter(industry(nodes, slope), {"demand": rho}, reduce=reduce)
    response = solution.response("demand", PERIODS)
    np.testing.assert_allclose(response["capital"], [0, *capital], atol=1e-7)
    np.testing.assert_allclose(
        response["investment"][:-1], capital - KEPT * response["capital"][:-1], atol=1e-7
    )
    assert solution.largest_stable_root < 1 < solution.smallest_unstable_root
    assert (solution.equations < 20) == reduce


@given(st.floats(0.1, 0.8), st.floats(0.5, 0.99), st.floats(0, 0.98))
def test_brock_and_mirman_save_a_constant_share(alpha, beta, rho):
    def equations(capital, consumption, shock):
        output = np.exp(shock) * lag(capital) ** alpha
        euler = lead(consumption) / consumption - alpha * beta * lead(output) / capital
        return {"euler": euler, "goods": 1 - (consumption + capital) / output}

    capital = (alpha * beta) ** (1 / (1 - alpha))
    steady = {"capital": capital, "consumption": capital**alpha - capital, "shock": 0.0}
    solution = solve_reiter(aggregate_model(equations, steady, ["euler", "goods"]), {"shock": rho})
    expected = np.convolve(alpha**DATES, rho**DATES)[:PERIODS]
    np.testing.assert_allclose(solution.response("shock", PERIODS)["capital"] / capital, expected, atol=1e-6)


def fisher_economy(reaction):
    def equations(inflation, shock):
        return {"fisher": reaction * inflation + shock - lead(inflation, 2)}

    return aggregate_model(equations, {"inflation": 0.0, "shock": 0.0}, ["fisher"])


def test_the_taylor_principle_decides_uniqueness():
    inflation = solve_reiter(fisher_economy(1.5), {"shock": 0.5}).response("shock", PERIODS)["inflation"]
    np.testing.assert_allclose(inflation, -(0.5**DATES) / (1.5 - 0.5**2), atol=1e-9)
    with pytest.raises(SolverError, match="many stable solutions"):
        solve_reiter(fisher_economy(0.8), {"shock": 0.5})


def test_an_explosive_state_has_no_solution():
    def equations(debt, shock):
        return {"budget": debt - 1.1 * lag(debt, 3) - shock}

    with pytest.raises(SolverError, match="no stable solution"):
        solve_reiter(aggregate_model(equations, {"debt": 0.0, "shock": 0.0}, ["budget"]), {"shock": 0.5})


def test_the_right_count_of_roots_is_not_enough():
    with pytest.raises(SolverError, match="belongs to a state"):
        stable_solution(np.eye(2), np.diag([2.0, 0.5]), 1)
    with pytest.raises(SolverError, match="do not determine"):
        stable_solution(np.diag([1.0, 0.0]), np.diag([0.5, 0.0]), 1)


def test_mistakes_are_named():
    with pytest.raises(ConfigError, match="limit is 4,000"):
        solve_reiter(industry(1500), {"demand": 0.5}, reduce=False)
    with pytest.raises(ValueError, match="each need a persistence"):
        solve_reiter(fisher_economy(1.5), {})

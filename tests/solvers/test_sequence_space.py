"""A toy population with a closed form: each agent's stock follows s' = rho s + x v, v = r + beta v'."""

import numpy as np
import pytest

from capdyn.errors import SolverError
from capdyn.kernels.histograms import expect_move, lottery, move_mass
from capdyn.kernels.markov import rouwenhorst
from capdyn.solvers.sequence_space.blocks import AggregateBlock, HeterogeneousBlock, lag, lead
from capdyn.solvers.sequence_space.economy import Economy
from capdyn.solvers.sequence_space.transition import solve_transition

RHO, BETA, HORIZON = 0.6, 0.7, 60
DATES = np.arange(HORIZON)


class Savers:
    def __init__(self):
        self.inputs = {"reward": 1 - BETA}
        self.grid = np.linspace(0, 10, 41)
        states, self.transition = rouwenhorst(0.5, 0.2, 3)
        self.efficiency = 1 + states[:, None]
        self.value = np.ones(1)
        _, policy = self.backward(self.value, self.inputs)
        self.distribution = np.full((3, 41), 1 / 123)
        for _ in range(200):
            self.distribution = self.forward(self.distribution, policy, self.inputs)

    def backward(self, next_value, inputs):
        value = inputs["reward"] + BETA * next_value
        return value, RHO * self.grid + self.efficiency * value

    def outputs(self, policy, inputs):
        return {"stock": np.tile(self.grid, (3, 1)), "effort": (policy - RHO * self.grid) ** 2}

    def forward(self, distribution, policy, inputs):
        return self.transition.T @ move_mass(distribution, *lottery(self.grid, policy))

    def expectation(self, next_outcome, policy, inputs):
        return expect_move(self.transition @ next_outcome, *lottery(self.grid, policy))


@pytest.fixture(scope="module")
def savers():
    return HeterogeneousBlock(Savers())


def growth_model(alpha=0.3, beta=0.95, targets=("euler", "goods")):
    """Brock and Mirman: with log utility and full depreciation, k = alpha beta y."""

    def equations(capital, consumption, productivity):
        output = productivity * lag(capital) ** alpha
        euler = lead(consumption) / consumption - alpha * beta * lead(output) / capital
        return {"output": output, "euler": euler, "goods": output - consumption - capital}

    capital = (alpha * beta) ** (1 / (1 - alpha))
    steady = {"capital": capital, "consumption": capital**alpha - capital, "productivity": 1.0}
    return Economy(
        [AggregateBlock(equations)],
        steady,
        unknowns=["capital", "consumption"],
        targets=targets,
        shocks=["productivity"],
        horizon=HORIZON,
    )


def log_capital(log_productivity, alpha=0.3):
    return np.convolve(log_productivity, alpha**DATES)[:HORIZON]


def market(savers):
    def clearing(stock, reward, demand):
        return {"excess": reward - (1 - BETA) * demand / (stock * (1 - RHO))}

    return Economy(
        [savers, AggregateBlock(clearing)],
        {"reward": 1 - BETA, "demand": 1.0},
        unknowns=["reward"],
        targets=["excess"],
        shocks=["demand"],
        horizon=HORIZON,
    )


def stock_jacobian():
    gap = DATES[:, None] - DATES
    return np.where(gap > 0, RHO ** (gap - 1.0), 0) @ np.where(gap <= 0, BETA ** (-1.0 * gap), 0)


@pytest.mark.parametrize("negligible", [0, 1e-8])
def test_fake_news_gives_the_closed_form(savers, negligible):
    block = HeterogeneousBlock(savers.agents, negligible=negligible)
    jacobian = block.jacobians(["reward"], {}, HORIZON)["stock"]["reward"]
    np.testing.assert_allclose(jacobian, stock_jacobian(), atol=1e-7)


@pytest.mark.parametrize("date", [0, 1, 17])
def test_fake_news_gives_the_brute_force_jacobian(savers, date):
    up, down = (savers.paths({"reward": 1 - BETA + h * (date == DATES)}, {}) for h in (1e-5, -1e-5))
    for name, row in savers.jacobians(["reward"], {}, HORIZON).items():
        np.testing.assert_allclose(row["reward"][:, date], (up[name] - down[name]) / 2e-5, atol=1e-7)


def test_equilibrium_with_agents_gives_the_closed_form(savers):
    demand = 0.8**DATES
    reward = np.linalg.solve(np.eye(HORIZON) / (1 - BETA) + (1 - RHO) * stock_jacobian(), demand)
    response = market(savers).linear_response({"demand": demand})
    np.testing.assert_allclose(response["stock"], stock_jacobian() @ reward, atol=1e-7)


def test_a_small_transition_is_linear(savers):
    economy, shock = market(savers), {"demand": 1e-4 * 0.8**DATES}
    stock = solve_transition(economy, shock, tolerance=1e-12).paths["stock"] - economy.steady["stock"]
    np.testing.assert_allclose(stock, economy.linear_response(shock)["stock"], atol=2e-8)


def test_two_unknowns_with_lags_and_leads():
    economy = growth_model()
    response = economy.linear_response({"productivity": 0.6**DATES})
    np.testing.assert_allclose(
        response["capital"] / economy.steady["capital"], log_capital(0.6**DATES), atol=1e-8
    )


@pytest.mark.parametrize("size", [-0.7, 0.5])
def test_a_large_transition_gives_the_closed_form(size):
    economy, shock = growth_model(), size * 0.6**DATES
    result = solve_transition(economy, {"productivity": np.expm1(shock)}, tolerance=1e-10)
    path = np.log(result.paths["capital"] / economy.steady["capital"])
    np.testing.assert_allclose(path, log_capital(shock), atol=1e-8)


def test_failures_say_what_is_wrong(savers):
    shock = {"productivity": 0.5 * 0.6**DATES}
    with pytest.raises(SolverError, match=r"off by .* at date"):
        solve_transition(growth_model(), shock, max_evaluations=2)
    with pytest.raises(SolverError, match="singular"):
        growth_model(targets=["goods", "goods"]).linear_response(shock)
    with pytest.raises(ValueError, match="as many targets"):
        growth_model(targets=["goods"])
    with pytest.raises(ValueError, match="'labour' is a target"):
        growth_model(targets=["goods", "labour"])
    with pytest.raises(ValueError, match="not among the shocks"):
        growth_model().linear_response({"taste": DATES})
    with pytest.raises(ValueError, match="60 finite numbers"):
        growth_model().linear_response({"productivity": DATES[:5]})
    with pytest.raises(ValueError, match="solved at reward"):
        savers.steady_outputs({"reward": 2.0})

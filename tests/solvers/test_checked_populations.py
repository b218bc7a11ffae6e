"""Slips in a population of Winberry's (2018) firms are refused or come with a warning."""

from copy import copy

import numpy as np
import pytest

from capdyn.errors import CapdynWarning, ConfigError, SolverError
from capdyn.kernels.histograms import expect_move, lottery, move_mass
from capdyn.kernels.markov import rouwenhorst
from capdyn.solvers.reiter.state_space import solve_reiter
from capdyn.solvers.sequence_space.blocks import AggregateBlock, HeterogeneousBlock
from capdyn.solvers.sequence_space.economy import Economy
from capdyn.solvers.sequence_space.news import FiniteDifferences
from capdyn.solvers.sequence_space.transition import solve_transition

pytestmark = pytest.mark.filterwarnings("error::capdyn.errors.CapdynWarning")

BETA, ALPHA, NU, DELTA, COST, WAGE, HORIZON = 0.961, 0.256, 0.64, 0.085, 0.0083, 0.961, 60
SHOCK = {"tfp": 0.014 * 0.859 ** np.arange(HORIZON)}


class Firms:
    """Values are in utils. The target is the best node, or the top of a parabola through it."""

    def __init__(self, nodes, between_nodes, tfp=0.0):
        self.inputs, self.between_nodes = {"price": 1.0, "tfp": tfp}, between_nodes
        self.grid = np.linspace(0.1, 4, nodes)
        states, self.transition = rouwenhorst(0.859, 0.022, 5)
        self.skill, self.capital = states[:, None], np.tile(self.grid, (5, 1))
        self.idle = lottery(self.grid, (1 - DELTA) * self.capital)
        self.value, self.distribution = np.sqrt(self.capital), np.full((5, nodes), 1 / (5 * nodes))
        for _ in range(400):
            self.value, policy = self.backward(self.value, self.inputs)
        for _ in range(200):
            self.distribution = self.forward(self.distribution, policy, self.inputs)

    def output(self, inputs):
        scale = np.exp(inputs["tfp"] + self.skill) * (NU * inputs["price"] / WAGE) ** NU
        return (scale * self.grid**ALPHA) ** (1 / (1 - NU))

    def backward(self, next_value, inputs):
        price, expected = inputs["price"], BETA * self.transition @ next_value
        worth = expected - price * self.grid
        node = worth.argmax(axis=1)[:, None].clip(1, len(self.grid) - 2)
        below, best, above = (np.take_along_axis(worth, node + shift, 1) for shift in (-1, 0, 1))
        shift = ((above - below) / (2 * (2 * best - above - below))).clip(-1, 1) if self.between_nodes else 0
        target = self.grid[node] + shift * (self.grid[1] - self.grid[0]) + 0 * self.capital
        idle = expect_move(expected, *self.idle)
        gain = best + shift * (above - below) / 4 + price * (1 - DELTA) * self.grid - idle
        chance = np.clip(gain / (WAGE * COST), 0, 1)
        value = price * (1 - NU) * self.output(inputs) + idle + chance * (gain - WAGE * COST * chance / 2)
        return value, (chance, target)

    def outputs(self, policy, inputs):
        chance, target = policy
        return {"output": self.output(inputs), "investment": chance * (target - (1 - DELTA) * self.grid)}

    def forward(self, distribution, policy, inputs):
        chance, target = policy
        adjusted = move_mass(chance * distribution, *lottery(self.grid, target))
        return self.transition.T @ (adjusted + move_mass((1 - chance) * distribution, *self.idle))

    def expectation(self, next_outcome, policy, inputs):
        (chance, target), mean = policy, self.transition @ next_outcome
        adjusted = expect_move(mean, *lottery(self.grid, target))
        return chance * adjusted + (1 - chance) * expect_move(mean, *self.idle)


def economy(firms, linearisation=None):
    block = HeterogeneousBlock(firms, linearisation)
    totals = block.steady_outputs(firms.inputs)

    def market(price, output, investment):
        return {"goods": price * (output - investment) / (totals["output"] - totals["investment"]) - 1}

    names = {"unknowns": ["price"], "targets": ["goods"], "shocks": ["tfp"]}
    return Economy([block, AggregateBlock(market)], firms.inputs, **names, horizon=HORIZON)


def impact(model):
    return 100 * model.linear_response(SHOCK)["investment"][0] / model.steady["investment"]


def reiter(model):
    return solve_reiter(model, {"tfp": 0.859})


def altered(firms, **changes):
    other = copy(firms)
    vars(other).update(changes)
    return other


@pytest.fixture(scope="module")
def firms():
    return Firms(300, between_nodes=True)


def test_a_choice_between_nodes_gives_the_known_response_without_a_word(firms):
    model = economy(firms)
    assert impact(model) == pytest.approx(8.25, rel=0.03)
    assert not model.notes


@pytest.mark.parametrize("nodes", [60, 300, 400, 600, 2000])
def test_grid_search_is_caught(nodes):
    model = economy(Firms(nodes, between_nodes=False))
    with pytest.warns(CapdynWarning) as raised:
        impact(model)
    assert "not smooth in ['price', 'tfp']" in model.notes[0]
    assert [str(warning.message) for warning in raised] == model.notes


def test_reiter_s_method_catches_grid_search_too():
    with pytest.warns(CapdynWarning, match="not smooth"):
        assert reiter(economy(Firms(300, between_nodes=False))).notes


def test_an_input_that_is_almost_zero_is_treated_as_zero(firms):
    almost = economy(Firms(300, between_nodes=True, tfp=1e-13))
    assert impact(almost) == pytest.approx(impact(economy(firms)), rel=1e-5)
    by_reiter = 1.4 * reiter(almost).response("tfp", 1)["investment"][0] / almost.steady["investment"]
    assert by_reiter == pytest.approx(impact(almost), rel=1e-3)


@pytest.mark.parametrize("solve", [impact, reiter])
def test_slips_that_are_surely_wrong_are_refused(firms, solve):
    def discounted(*arguments):
        return BETA * firms.expectation(*arguments)

    def transposed(*arguments):
        return altered(firms, transition=firms.transition.T).expectation(*arguments)

    for cause, changes in [
        ("distribution is not stationary", {"distribution": np.full((5, 300), 1 / 1500)}),
        ("value is not stationary", {"value": 3 * np.sqrt(firms.capital)}),
        ("not the adjoint", {"expectation": discounted}),
        ("not the adjoint", {"expectation": transposed}),
    ]:
        with pytest.raises(SolverError, match=cause):
            solve(economy(altered(firms, **changes)))


def test_a_value_may_drift_by_a_constant(firms):
    assert impact(economy(altered(firms, value=firms.value + 5))) == pytest.approx(
        impact(economy(firms)), 1e-4
    )


def test_a_transition_from_another_distribution_only_warns(firms):
    shifted = altered(
        firms, distribution=0.95 * firms.distribution + 0.05 * np.roll(firms.distribution, 3, 1)
    )
    with pytest.warns(CapdynWarning):
        assert "not stationary" in solve_transition(economy(shifted), SHOCK, tolerance=1e-2).notes[0]


def test_supplied_derivatives_are_compared_with_the_agents(firms):
    class Scaled:
        def __init__(self, factor):
            self.exact, self.factor = FiniteDifferences(firms), factor
            self.output_names, self.effects = self.exact.output_names, self.exact.effects

        def news(self, name):
            return (self.factor * vector for vector in self.exact.news(name))

    impact(economy(firms, Scaled(1.0)))
    with pytest.warns(CapdynWarning, match="does not match the agents"):
        impact(economy(firms, Scaled(1.2)))


def test_wrong_shapes_are_named(firms):
    with pytest.raises(ConfigError, match=r"'capital' has shape \(300, 5\)"):
        economy(altered(firms, outputs=lambda *_: {"capital": firms.capital.T}))
    with pytest.raises(ConfigError, match="the value and the policy"):
        economy(altered(firms, backward=lambda value, _: value))

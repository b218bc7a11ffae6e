"""Textbook models with closed forms: Brock and Mirman (1972) in levels, and Burnside (1998)."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from capdyn.errors import ConfigError, SolverError
from capdyn.solvers.dynamic_model.model import DynamicModel, draw_shocks, euler_errors, impulse_responses
from capdyn.solvers.perturbation import perturb
from capdyn.solvers.projection.box import Box
from capdyn.solvers.projection.fit import project, simulated_box
from capdyn.solvers.projection.galerkin import Galerkin
from capdyn.solvers.projection.trust_region import dogleg

ALPHA, BETA = 0.3, 0.95
CAPITAL = (ALPHA * BETA) ** (1 / (1 - ALPHA))
THETA, RHO, GROWTH = -1.5, 0.4, 0.018


def growth_model(scale=1.0):
    """Productivity has two parts, each with its own shock; the bond price is recursive."""

    def period(v):
        return SimpleNamespace(**v, y=np.exp(v["a"] + v["b"]) * v["k"] ** ALPHA)

    return DynamicModel(
        states={"k": CAPITAL, "a": 0.0, "b": 0.0},
        controls={"c": CAPITAL**ALPHA - CAPITAL, "bond": BETA},
        shocks={"lasting": {"a": 0.02 * scale}, "passing": {"b": 0.03 * scale}},
        period=period,
        advance=lambda t: {"k": t.y - t.c, "a": 0.9 * t.a, "b": 0.0},
        conditions=lambda t, n: {
            "c": BETA * t.c / n.c * ALPHA * n.y / n.k - 1,
            "bond": BETA * t.c / n.c - t.bond,
        },
        report=lambda t: {"y": t.y},
        recursive=("bond",),
    )


def growth_policy(states, scale=1.0):
    k, a, b = states
    y = np.exp(a + b) * k**ALPHA
    bond = BETA * y / (ALPHA * BETA * y) ** ALPHA * np.exp(-0.9 * a + scale**2 * (0.02**2 + 0.03**2) / 2)
    return np.array([(1 - ALPHA * BETA) * y, bond])


def tree_model(sigma):
    discount = BETA * np.exp(THETA * GROWTH)
    return DynamicModel(
        states={"x": GROWTH},
        controls={"ratio": discount / (1 - discount)},
        shocks={"e": {"x": sigma}},
        period=lambda v: SimpleNamespace(**v),
        advance=lambda t: {"x": GROWTH + RHO * (t.x - GROWTH)},
        conditions=lambda t, n: {"ratio": BETA * np.exp(THETA * n.x) * (1 + n.ratio) / t.ratio - 1},
    )


def tree_policy(x, sigma):
    i = np.arange(1, 2000)[:, None]
    variance = i - 2 * RHO * (1 - RHO**i) / (1 - RHO) + RHO**2 * (1 - RHO ** (2 * i)) / (1 - RHO**2)
    level = THETA * GROWTH * i + (THETA * sigma / (1 - RHO)) ** 2 * variance / 2
    return (BETA**i * np.exp(level + THETA * RHO * (1 - RHO**i) / (1 - RHO) * (x - GROWTH))).sum(axis=0)


def box_of(model):
    start = perturb(model, 3)
    return simulated_box(start, draw_shocks(model, 200, 10, 0), start.transition)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_policy_error_shrinks_at_the_next_order(order):
    def error(scale):
        x = GROWTH + scale * np.array([[-2.0, 0.0, 3.0]])
        return np.abs(perturb(tree_model(scale), order).policy(x) - tree_policy(x, scale)).max()

    assert np.log2(error(0.002) / error(0.001)) == pytest.approx(order + 1, abs=0.1)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_pruned_error_shrinks_at_the_next_order(order):
    def error(scale):
        model = growth_model(scale)
        shocks = draw_shocks(model, 60, 2, 1)
        states, exact = np.tile(model.steady_states[:, None], 2), []
        for surprise in shocks.swapaxes(0, 1):
            states = states + model.loadings @ surprise
            exact.append(growth_policy(states, scale))
            states = model.next_states(model.at(states, exact[-1]))
        paths = perturb(model, order).simulate(shocks)
        return np.abs(np.stack([paths["c"], paths["bond"]], axis=1) - exact).max()

    assert np.log2(error(0.1) / error(0.05)) == pytest.approx(order + 1, abs=0.1)


@pytest.mark.parametrize(("degree", "limit"), [(2, 3e-3), (4, 2e-5), (7, 1e-7)])
def test_projection_converges_to_the_growth_models_policy(degree, limit):
    model = growth_model()
    solution = project(model, box_of(model), degree)
    paths = solution.simulate(draw_shocks(model, 100, 5, 2))
    states = np.array([paths[name] for name in model.states])
    np.testing.assert_allclose(solution.policy(states), growth_policy(states), rtol=limit)
    assert np.abs(euler_errors(solution, paths)["c"]).max() < limit
    assert impulse_responses(solution, "passing", 3)["y"][0] == pytest.approx(
        CAPITAL**ALPHA * np.expm1(0.03), rel=limit
    )


def test_projection_prices_risk_that_the_third_order_misses():
    model, x = tree_model(0.06), GROWTH + np.linspace(-0.2, 0.2, 9)[None]
    solution = project(model, Box.between(np.array([-0.3]), np.array([0.3])), 6)
    np.testing.assert_allclose(solution.policy(x)[0], tree_policy(x, 0.06), rtol=2e-6)
    assert np.abs(perturb(model, 3).policy(x)[0] / tree_policy(x, 0.06) - 1).max() > 0.01


def test_galerkin_jacobian_equals_differences():
    model = growth_model()
    system = Galerkin(model, box_of(model), 3)
    weights = system.fit(perturb(model, 1).policy(system.states))
    step = 1e-7 * np.random.default_rng(0).standard_normal(weights.shape)
    change = (system.residuals(weights + step) - system.residuals(weights - step)).ravel() / 2
    np.testing.assert_allclose(system.jacobian(weights, [0, 1]) @ step.ravel(), change, atol=1e-12)


def test_trust_region_succeeds_where_newton_diverges():
    root = dogleg(np.arctan, lambda x: np.diag(1 / (1 + x**2)), np.array([10.0, -3.0]))
    np.testing.assert_allclose(root, 0, atol=1e-10)
    with pytest.raises(SolverError):
        dogleg(lambda x: x**2 + 1, lambda x: np.diag(2 * x), np.array([0.7]))


def test_faulty_models_are_named():
    model = tree_model(0.01)
    with pytest.raises(SolverError, match="misses the equation of ratio"):
        perturb(replace(model, controls={"ratio": 3.0}))
    with pytest.raises(SolverError, match="no stable solution"):
        perturb(replace(model, advance=lambda t: {"x": GROWTH + 1.1 * (t.x - GROWTH)}))
    with pytest.raises(SolverError, match="many stable solutions"):
        perturb(
            replace(model, controls={"ratio": 0.0}, conditions=lambda t, n: {"ratio": 2 * n.ratio - t.ratio})
        )
    with pytest.raises(ConfigError, match="price, ratio: not both a control and a condition"):
        replace(model, conditions=lambda t, n: {"price": 0.0})
    with pytest.raises(SolverError, match="leave the box"):
        project(model, box_of(model)).simulate(np.full((1, 5, 1), 50.0))

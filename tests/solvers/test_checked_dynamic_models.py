"""Slips in a `DynamicModel`, on Brock and Mirman's (1972) economy with its closed form."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capdyn.errors import CapdynWarning, ConfigError, SolverError
from capdyn.solvers.dynamic_model.model import DynamicModel, draw_shocks, euler_errors, impulse_responses
from capdyn.solvers.perturbation import perturb
from capdyn.solvers.projection.box import Box
from capdyn.solvers.projection.fit import project, simulated_box

pytestmark = pytest.mark.filterwarnings("error::capdyn.errors.CapdynWarning")

ALPHA, BETA, RHO = 0.3, 0.95, 0.8
K = (ALPHA * BETA) ** (1 / (1 - ALPHA))
C = K**ALPHA - K
BOX = Box.between([0.9 * K, -0.05], [1.1 * K, 0.05])


def growth(goods=lambda t: (t.c + t.i) / t.y - 1, unit=1.0, weight=1.0, order=1, rho=RHO):
    def euler(t, n):
        return weight * (BETA * t.c / n.c * ALPHA * n.y / n.k - 1)

    return DynamicModel(
        states=dict([("k", unit * K), ("z", 0.0)][::order]),
        controls=dict([("c", unit * C), ("i", unit * K)][::order]),
        shocks={"tfp": {"z": 0.01}},
        period=lambda v: SimpleNamespace(**v, y=unit * np.exp(v["z"]) * (v["k"] / unit) ** ALPHA),
        advance=lambda t: {"k": t.i, "z": rho * t.z},
        conditions=lambda t, n: {"c": euler(t, n), "i": goods(t) if goods else np.expm1(3 * euler(t, n))},
        report=lambda t: {"y": t.y},
    )


def policy(states):
    return np.outer([C, K], np.exp(states[1]) * (states[0] / K) ** ALPHA)


@given(st.integers(-9, 9), st.integers(-6, 4), st.sampled_from([1, -1]), st.sampled_from([1, 2, 3]))
def test_units_and_order_do_not_matter(unit, weight, order, degree):
    table = perturb(growth(unit=10.0**unit, weight=10.0**weight, order=order), degree).coefficients
    assert table.loc["c", "k"] == pytest.approx(ALPHA * C / K, rel=1e-8)
    assert table.loc["next k", "z"] == pytest.approx(10.0**unit * K, rel=1e-8)
    if degree > 1:
        assert table.loc["c", "k^2"] * 10.0**unit == pytest.approx(
            ALPHA * (ALPHA - 1) / 2 * C / K**2, rel=1e-7
        )


def test_coefficients_come_labelled():
    table = perturb(growth(), 3).coefficients
    assert list(table.index) == ["next k", "next z", "c", "i", "y"]
    expected = {"constant": C, "k*z": ALPHA * C / K, "z^3": C / 6, "risk^2": 0, "z*risk^2": 0}
    assert table.loc["c", list(expected)].to_dict() == pytest.approx(expected, abs=1e-10)
    assert table.loc["next k", "constant"] == K


@pytest.mark.parametrize("solve", [lambda m: perturb(m, 1), perturb, lambda m: project(m, BOX, guess=policy)])
def test_dependent_conditions_are_named(solve):
    with pytest.raises(SolverError, match=r"\['c', 'i'\] follow from one another"):
        solve(growth(goods=None))
    with pytest.raises(SolverError, match="no variable moves the condition 'i'"):
        solve(growth(goods=lambda t: (0.3 * t.y / t.k * t.k + 0.7 * t.y) / t.y - 1))


def test_a_unit_root_solves_at_first_order_only():
    with pytest.warns(CapdynWarning, match="unit root"):
        solution = perturb(growth(rho=1.0), 1)
    assert "unit root" in solution.notes[0]
    assert impulse_responses(solution, "tfp", 60)["c"][-1] == pytest.approx(0.01 * C / (1 - ALPHA))
    with pytest.raises(SolverError, match="no box holds them"):
        simulated_box(solution, draw_shocks(solution.model, 20, 2, 0), solution.transition)
    with pytest.warns(CapdynWarning), pytest.raises(SolverError, match="order 1"):
        perturb(growth(rho=1.0), 2)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    ("goods", "named"),
    [
        (lambda t: (abs(t.c) + t.i) / t.y - 1, r"`abs\(t.c\)`"),
        (lambda t: (t.c + np.maximum(t.i, K)) / t.y - 1, r"`np.maximum\(t.i, K\)`"),
        (lambda t: math.log((t.c + t.i) / t.y), "`math.log"),
        (lambda t: (t.c + t.i) / t.y - 1 if t.i > 0 else t.i, "t.i > 0"),
    ],
)
def test_an_unsupported_function_is_named(goods, named, order):
    with pytest.raises(ConfigError, match=named):
        perturb(growth(goods), order)


def test_first_order_takes_any_function_that_it_differentiates_rightly():
    model = growth(lambda t: np.tanh((t.c + np.maximum(t.i, 0)) / t.y - 1))
    assert perturb(model, 1).coefficients.loc["c", "z"] == pytest.approx(C)


def test_an_infinite_slope_is_refused():
    with pytest.raises(SolverError, match=r"\['i'\] are not finite"):
        perturb(growth(lambda t: (t.c + t.i) / t.y - 1 + np.sqrt(t.z)), 1)


def test_states_outside_the_box_come_with_a_warning():
    with pytest.warns(CapdynWarning, match="outside the projection's box"):
        project(growth(), BOX).evaluate(np.array([[3 * K], [0.0]]))


def test_a_report_may_not_pass_for_a_state():
    solution = perturb(replace(growth(), report=lambda t: {"k": np.log(t.k)}), 1)
    with pytest.raises(ConfigError, match="the state k"):
        euler_errors(solution, solution.simulate(draw_shocks(solution.model, 5, 1, 0)))


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        (
            lambda m: project(replace(m, recursive=("i",)), BOX),
            "i is not recursive: it enters the equation of k",
        ),
        (lambda m: project(m, Box.between([0.1], [0.2])), "1 dimensions"),
        (lambda m: project(m, BOX, guess=lambda states: states[0]), "a row for each"),
        (lambda m: Box.between([0.1, 0], [0.2, 0]), "two different"),
        (lambda m: replace(m, shocks={"tfp": 0.01}), "which states it moves"),
        (lambda m: replace(m, states={"k": np.nan, "z": 0}), "k must be one finite number"),
        (lambda m: replace(m, advance=lambda t: [t.i, t.z]), "`advance` must return a dictionary"),
        (lambda m: impulse_responses(perturb(m, 1), "z", 4), "not among the model's shocks"),
        (lambda m: draw_shocks(m, 0, 1, 0), "number of periods"),
        (lambda m: perturb(m, 1).simulate(np.zeros((10, 1))), "periods, economies"),
        (lambda m: perturb(m, 1).policy(np.zeros((10, 2))), "a row for each"),
    ],
)
def test_bad_arguments_are_named(slip, cause):
    with pytest.raises(ConfigError, match=cause):
        slip(growth())

"""Slips in aggregate equations, on a New Keynesian model with a closed form."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capdyn.errors import CapdynWarning, ConfigError, SolverError
from capdyn.solvers.reiter.state_space import solve_reiter
from capdyn.solvers.sequence_space.blocks import AggregateBlock, lag, lead
from capdyn.solvers.sequence_space.economy import Economy
from capdyn.solvers.sequence_space.transition import solve_transition

pytestmark = pytest.mark.filterwarnings("error::capdyn.errors.CapdynWarning")

BETA, KAPPA, RHO, HORIZON = 0.98, 0.15, 0.6, 80
SHOCK = {"v": 1e-4 * RHO ** np.arange(HORIZON)}


def keynesian(reaction=1.5, steady=None, units=(1, 1, 1), order=1):
    def equations(y, pi, v):
        gap = y / units[0]
        demand = lead(gap) - (reaction * pi + v - lead(pi)) - gap
        supply = BETA * np.log(1 + lead(pi)) + KAPPA * gap - np.log(1 + pi)
        return {"demand": units[1] * demand, "supply": units[2] * supply}

    names = {"unknowns": ["y", "pi"][::order], "targets": ["demand", "supply"], "shocks": ["v"]}
    values = {"y": 0.0, "pi": 0.0, "v": 0.0} | (steady or {})
    return Economy([AggregateBlock(equations)], values, **names, horizon=HORIZON)


def impact(reaction=1.5):
    return -1e-4 * (1 - BETA * RHO) / ((1 - RHO) * (1 - BETA * RHO) + KAPPA * (reaction - RHO))


def single(residual, level=0.0, **changes):
    names = {"unknowns": ["x"], "targets": ["gap"], "shocks": ["v"], "horizon": HORIZON} | changes
    return Economy([AggregateBlock(lambda x, v: {"gap": residual(x, v)})], {"x": level, "v": 0.0}, **names)


@given(st.integers(-300, -10), st.sampled_from([-1, 1]))
def test_a_steady_value_near_zero_is_as_good_as_zero(power, sign):
    economy = keynesian(steady={"pi": sign * 10.0**power, "v": 10.0**power})
    assert economy.linear_response(SHOCK)["y"][0] == pytest.approx(impact(), rel=1e-6)


@given(st.tuples(*[st.integers(-4, 4).map(lambda power: 10.0**power)] * 3), st.sampled_from([-1, 1]))
def test_units_and_order_do_not_matter(units, order):
    economy = keynesian(units=units, order=order)
    assert economy.linear_response(SHOCK)["y"][0] / units[0] == pytest.approx(impact(), rel=1e-6)


@pytest.mark.parametrize("level", [1e-12, 1e-7, 1e-4, 1.0, 1e6, 1e13])
def test_a_value_that_is_small_or_large_by_its_units_keeps_its_scale(level):
    in_logs = single(lambda x, v: np.log(x / level) - v, level).linear_response(SHOCK)["x"]
    np.testing.assert_allclose(in_logs / level, SHOCK["v"], rtol=1e-5)
    if level >= 1:
        added = single(lambda x, v: 1 - (level + v) / x, level).linear_response(SHOCK)["x"]
        np.testing.assert_allclose(added, SHOCK["v"], rtol=1e-5)


@given(st.floats(0.0, 0.98) | st.floats(1.02, 4.0))
def test_the_winding_number_gives_the_taylor_principle(reaction):
    economy = keynesian(reaction)
    if reaction > 1:
        assert economy.linear_response(SHOCK)["y"][0] == pytest.approx(impact(reaction), rel=1e-6)
    else:
        with pytest.warns(CapdynWarning) as raised:
            economy.linear_response(SHOCK)
        assert "indeterminate (winding number -1)" in str(raised[0].message)


def test_a_transition_keeps_the_warnings():
    with pytest.warns(CapdynWarning):
        assert (
            "no stable solution"
            in solve_transition(single(lambda x, v: x - 1.05 * lag(x) - v), SHOCK).notes[0]
        )


@pytest.mark.parametrize("solve", [lambda e: e.linear_response(SHOCK), lambda e: solve_reiter(e, {"v": RHO})])
def test_a_false_steady_state_and_dependent_targets_are_named(solve):
    with pytest.warns(CapdynWarning, match="'supply' is 0.03, not zero"):
        solve(keynesian(steady={"y": 0.2}))

    def walras(a, b, c, v):
        goods = np.log(a) + 0.5 * np.log(b) - v
        return {
            "goods": goods,
            "labour": c / lag(a) - 1,
            "assets": 3e4 * (np.exp(goods) - 1 - 0.9 * lag(goods)),
        }

    names = {"unknowns": ["a", "b", "c"], "targets": ["goods", "labour", "assets"], "shocks": ["v"]}
    economy = Economy([AggregateBlock(walras)], {"a": 1, "b": 1, "c": 1, "v": 0}, **names, horizon=HORIZON)
    with pytest.raises(SolverError, match=r"\['goods', 'assets'\] follow from one another"):
        solve(economy)


@pytest.mark.parametrize(
    ("residual", "doubt"),
    [
        (lambda x, v: x - np.maximum(v, 0), "kink or a jump"),
        (lambda x, v: x - v - 0.01 * lag(lag(v, 10), 10), "over 12 periods away"),
        (lambda x, v: x - 0.999 * lag(x) - v, "'x' has not died out"),
    ],
)
def test_doubtful_equations_are_named(residual, doubt):
    economy = single(residual)
    with pytest.warns(CapdynWarning, match=doubt):
        economy.linear_response(SHOCK)
    assert len(economy.notes) == 1


def test_smooth_terms_without_a_slope_raise_no_doubt():
    economy = single(lambda x, v: x - v + x**2 + v**3 + np.maximum(x - 0.1, 0))
    np.testing.assert_allclose(economy.linear_response(SHOCK)["x"], SHOCK["v"], rtol=1e-8)


def test_reiter_s_method_solves_a_unit_root():
    with pytest.warns(CapdynWarning, match="unit root"):
        solution = solve_reiter(single(lambda x, v: v + 0.8 * lead(x) - x), {"v": 1.0})
    np.testing.assert_allclose(solution.response("v", 50)["x"], 5)
    assert len(solution.notes) == 1


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        (lambda: single(lambda x, v: x[1:] - v[:-1]), "not by slicing"),
        (lambda: single(np.subtract, horizon=80.0), "whole number"),
        (lambda: single(np.subtract, unknowns="x"), "lists of names"),
        (lambda: single(np.subtract, shocks=["x"]), "named twice"),
        (lambda: single(np.subtract, np.nan), "one finite number"),
        (lambda: single(np.subtract).linear_response(SHOCK["v"]), "dictionary of paths"),
        (lambda: solve_transition(single(np.subtract), SHOCK, guess={}), "guess needs a path"),
        (lambda: solve_reiter(single(np.subtract), {"v": 1.1}), "between -1 and 1"),
        (lambda: solve_reiter(single(np.subtract), {"v": 0.5}).response("z", 4), "not 'z'"),
    ],
)
def test_bad_arguments_are_named(slip, cause):
    with pytest.raises(ConfigError, match=cause):
        slip()

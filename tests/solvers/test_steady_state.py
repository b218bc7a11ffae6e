import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from capdyn.errors import CapdynWarning, ConfigError, SolverError
from capdyn.solvers.steady_state import find_root


@given(st.floats(0.2, 0.5), st.floats(0.05, 0.2))
def test_finds_the_growth_model_and_ends_at_the_root(alpha, rental):
    seen = []

    def residuals(values):
        seen.append(values)
        k, y = values["capital"], values["output"]
        return {"euler": math.log(alpha * y / k / rental), "technology": math.log(y / k**alpha)}

    bounds = {"capital": (1e-3, 1e4), "output": (1e-3, 1e4)}
    root = find_root(residuals, {"capital": 2.0, "output": 1.0}, bounds=bounds)
    assert root.values["capital"] == pytest.approx((alpha / rental) ** (1 / (1 - alpha)), rel=1e-7)
    assert seen[-1] == root.values
    assert root.evaluations == len(seen)


def test_recovers_from_a_jacobian_of_the_wrong_sign():
    root = find_root(lambda v: {"gap": math.atan(v["x"] - 3)}, {"x": 0.0}, jacobian=[[-1.0]])
    assert root.values["x"] == pytest.approx(3)


def test_failures_name_the_residual_the_bound_and_the_remedy():
    with pytest.raises(SolverError, match=r"gap = -2\. x is at its bound\. Widen it\."):
        find_root(lambda v: {"gap": v["x"] - 3}, {"x": 0.0}, bounds={"x": (0, 1)}, advice="Widen it.")
    with pytest.raises(SolverError, match="no finite residuals"):
        find_root(lambda v: {"gap": math.nan}, {"x": 0.0})
    with pytest.raises(SolverError, match="No steady state"):
        find_root(lambda v: {"gap": v["x"] ** 2 + 1}, {"x": 1.0})
    with pytest.raises(ValueError, match="as many residuals"):
        find_root(lambda v: {"a": 1.0, "b": 1.0}, {"x": 0.0})


def test_a_root_that_walras_s_law_leaves_arbitrary_comes_with_a_warning():
    seen = []

    def excess_demands(prices):
        seen.append(prices)
        income = prices["apples"] + prices["pears"]
        return {"apples": 0.3 * income / prices["apples"] - 1, "pears": 0.7 * income / prices["pears"] - 1}

    with pytest.warns(CapdynWarning, match=r"\['apples', 'pears'\] follow from one another"):
        root = find_root(excess_demands, {"apples": 1.0, "pears": 2.0})
    assert len(root.notes) == 1
    assert seen[-1] == root.values


def test_residuals_go_by_name_and_a_step_may_leave_their_domain():
    calls = []

    def residuals(v):
        calls.append(v)
        return dict([("a", math.log(v["x"]) + 3), ("b", v["y"] ** 0.5 - 0.1)][:: (-1) ** len(calls)])

    root = find_root(residuals, {"x": 1.0, "y": 1.0})
    assert root.values == pytest.approx({"x": math.exp(-3), "y": 0.01})
    assert not root.notes


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"guess": [1.0]}, "dictionary of finite numbers"),
        ({"bounds": {"x": (2, 0)}}, "lowest, highest"),
        ({"jacobian": [1.0, 2.0]}, "1 by 1"),
        ({"residuals": lambda v: v["x"]}, "dictionary by name"),
    ],
)
def test_bad_arguments_are_named(changes, cause):
    with pytest.raises(ConfigError, match=cause):
        find_root(**{"residuals": lambda v: {"gap": v["x"]}, "guess": {"x": 1.0}} | changes)

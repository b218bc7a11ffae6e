"""The discretisation of Appendix B.1 and Reiter's method, against other routes to the same numbers."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline

from capdyn.errors import ConfigError
from capdyn.studies.time_to_build.model import equilibrium
from capdyn.studies.time_to_build.model.accuracy import response_gap
from capdyn.studies.time_to_build.model.collocation.choice import best_targets
from capdyn.studies.time_to_build.model.dynamics import unit_responses
from capdyn.studies.time_to_build.model.reiter import checked_responses, small_grid_checks, solve_by_reiter
from capdyn.studies.time_to_build.solve import solve

pytestmark = pytest.mark.slow


@given(st.integers(0, 10_000), st.floats(0, 1))
def test_the_order_beats_a_fine_search_of_any_spline(seed, resale):
    rng = np.random.default_rng(seed)
    nodes, kept = np.geomspace(0.5, 4, 8), rng.uniform(0.4, 4, 3)
    values = 2 * np.sqrt(nodes) + 0.05 * rng.standard_normal((3, 1, 8))
    spline = CubicSpline(nodes, values, axis=2)
    targets, worths = best_targets(nodes, kept, values, np.ascontiguousarray(spline(nodes, 1)), 0.8, resale)
    for column, k in enumerate(kept):
        points = np.append(np.linspace(0.5, 4, 3000), [max(k, 0.5), targets[0, column]])
        worth = spline(points)[column, 0] - 0.8 * np.maximum(points - k, resale * (points - k))
        assert worths[0, column] == pytest.approx(worth[-1], abs=1e-10)
        assert worths[0, column] >= worth.max() - 1e-10


def test_reiter_agrees_with_sequence_space_on_the_paper_s_collocation(defaults, unlike_the_paper):
    settings = defaults.collocation.replace(exact_order_cost=False)
    checks = small_grid_checks(unlike_the_paper, defaults.numerics, settings)
    assert len(checks) == 2
    assert all(row.value < 1e-5 for row in checks)


def test_and_on_the_other_methods_firm_at_the_published_parameters(defaults):
    checks = small_grid_checks(defaults.parameters, defaults.numerics, defaults.collocation)
    assert len(checks) == 2 and all(row.value < 1e-5 for row in checks), checks


@pytest.mark.parametrize("exact", [True, False])
def test_a_fine_grid_gives_the_linear_method_s_solution(defaults, unlike_the_paper, exact):
    numerics = defaults.numerics.replace(productivity_chain="rouwenhorst", productivity_nodes=3, horizon=120)
    reference = equilibrium.solve_steady_state(unlike_the_paper, numerics)
    reiter = solve_by_reiter(
        unlike_the_paper, numerics, defaults.collocation.replace(capital_nodes=75, exact_order_cost=exact)
    )
    for name in ("output", "investment", "capital", "hours", "backlog"):
        assert reiter.steady_state.aggregates[name] == pytest.approx(reference.aggregates[name], rel=0.005)
    for shock in ("matching", "productivity"):
        expected = unit_responses(reference.economy, unlike_the_paper, shock)
        assert response_gap(reiter.responses(shock, 1.0), expected, 40) < 0.1


def test_reiter_gives_a_whole_solution_with_immediate_delivery(defaults):
    changes = {"collocation": {"capital_nodes": 25}, "simulation": {"firms": 500}}
    result = solve(defaults.for_scenario("khan_thomas", changes), "reiter", 0).to_dict()
    assert json.loads(json.dumps(result, allow_nan=False))["irf"]["tfp"][0] == pytest.approx(1.4, rel=0.01)
    assert result["steady_state"]["investment"] == pytest.approx(
        0.069 * result["steady_state"]["capital"], rel=1e-3
    )
    assert result["accuracy"]["Largest stable root"] < 1 < result["accuracy"]["Smallest unstable root"]
    assert "productivity" in result["notes"][0]


def test_without_frictions_reiter_gives_the_linear_method_s_responses(defaults):
    frictionless = {"xi_bar": 0.0, "mu_m": 1.0, "resale_price": 1.0, "sigma_x": 0.0}
    settings = defaults.replace(
        parameters=frictionless, experiment={"shock": "productivity"}, simulation={"firms": 100}
    )
    assert response_gap(solve(settings, "reiter", 0).irf, solve(settings, "linear", 0).irf, 40) < 0.02


def test_unusable_grids_are_refused(defaults):
    paper = defaults.collocation.replace(exact_order_cost=False)
    with pytest.raises(ConfigError, match="limit is 600,000"):
        solve_by_reiter(defaults.parameters, defaults.numerics, paper.replace(capital_nodes=200))
    settings = paper.replace(capital_nodes=8)
    solution, checks = checked_responses(
        defaults.parameters.replace(sigma_x=0.2, rho_x=0.96, nu=0.55), defaults.numerics, settings
    )
    assert not solution.irf and "Raise collocation.capital_nodes" in solution.notes[0]
    assert all(check.value < check.limit for check in checks)  # their own grid is small enough

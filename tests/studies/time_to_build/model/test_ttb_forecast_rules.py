"""The Krusell-Smith solution, against the solution without risk."""

import numpy as np
import pytest

from capdyn.errors import ConfigError
from capdyn.firms.risky_model import RiskyModel
from capdyn.studies.time_to_build.exhibits.khan_thomas import terry_checks
from capdyn.studies.time_to_build.model.forecast_rules.report import checked_solutions
from capdyn.studies.time_to_build.model.forecast_rules.statistics import LINEAR_GAP
from capdyn.studies.time_to_build.solve import solve

pytestmark = pytest.mark.slow

SHORT = {"periods": 300, "burn_in": 20, "capital_nodes": 50, "capital_step": 0.06, "aggregate_nodes": 3}
SHORT |= {"aggregate_chain": "rouwenhorst"}  # three of Tauchen's nodes have the wrong persistence


def test_without_shocks_a_period_repeats_the_steady_state(steady_state):
    model, levels = (
        RiskyModel(steady_state.solved, ["matching", "productivity"], ["capital"]),
        steady_state.solved.steady,
    )
    for count in (1, 3):
        masses, values = model.stack([model.distribution] * count), np.tile(model.value, (count, 1))
        excess, trades = model.trade(
            masses, values, np.full((count, 1), levels["consumption"]), np.zeros((count, 2))
        )
        following, names, rows = model.advance(trades, [count - 1])
        np.testing.assert_allclose(excess, 0, atol=1e-7)
        np.testing.assert_allclose(following[0], steady_state.firms.distribution.ravel(), atol=1e-8)
        assert rows[0] == pytest.approx([levels[name] for name in names], rel=1e-6)


def test_small_risk_gives_the_linear_responses(defaults, unlike_the_paper):
    settings = defaults.replace(
        parameters=unlike_the_paper.replace(sigma_m=0.02, sigma_z=0.0),
        numerics={"productivity_chain": "rouwenhorst", "productivity_nodes": 3, "horizon": 80},
        forecast_rules=SHORT | {"rules": "extended", "tolerance": 1e-5},
        simulation={"firms": 500},
    )
    solution, linear = solve(settings, "krusell_smith", 1), solve(settings, "linear", 1)
    assert solution.accuracy[LINEAR_GAP] < 0.1
    assert solution.irf["time_to_build"][0] == pytest.approx(linear.irf["time_to_build"][0])
    assert solution.moments["investment_sd"] == pytest.approx(linear.moments["investment_sd"], rel=0.25)
    assert set(solution.irf) == set(linear.irf) and set(solution.moments) >= set(linear.moments)
    assert set(solution.moment_errors) == set(solution.moments)
    assert 0.02 < solution.moment_errors["investment_sd"] / solution.moments["investment_sd"] < 0.3
    assert set(solution.steady_state) == set(linear.steady_state)


def test_the_khan_thomas_scenario_gives_terry_s_moments(defaults):
    settings = defaults.for_scenario("khan_thomas", {"forecast_rules": SHORT | {"capital_step": 0.025}})
    numerics = settings.numerics.replace(horizon=60)
    solution, _, checks = checked_solutions(
        settings.parameters, numerics, settings.forecast_rules, "productivity", 1
    )
    assert all(row.value <= row.limit for row in terry_checks(solution))
    assert len(checks) == 5 and all(row.value <= row.limit for row in checks)


def test_a_shock_without_variance_is_refused_and_the_workflow_goes_on(defaults):
    settings = defaults.replace(parameters={"sigma_m": 0.0})
    with pytest.raises(ConfigError, match="Raise sigma_m"):
        solve(settings, "krusell_smith", 0)
    failed, _, checks = checked_solutions(
        settings.parameters, settings.numerics, settings.forecast_rules, "matching", 0
    )
    assert all(np.isnan(row.value) for row in [*checks, *terry_checks(failed)])
    assert "Raise sigma_m" in failed.notes[0]

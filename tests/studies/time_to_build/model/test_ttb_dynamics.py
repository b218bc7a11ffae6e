import json

import numpy as np
import pytest

from capdyn.errors import ConfigError, DataError
from capdyn.solvers.sequence_space.blocks import AggregateBlock, HeterogeneousBlock, lag, lead
from capdyn.solvers.sequence_space.economy import Economy
from capdyn.studies.time_to_build.model.accuracy import (
    grid_checks,
    residual_checks,
    response_checks,
    small_shock_check,
)
from capdyn.studies.time_to_build.model.dynamics import (
    Dynamics,
    business_cycle_moments,
    historical_paths,
    linear_responses,
    transition_responses,
)
from capdyn.studies.time_to_build.model.equilibrium import solve_steady_state
from capdyn.studies.time_to_build.solve import solve

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("constant_fixed_cost", [False, True])
def test_exact_jacobians_agree_with_differences_and_brute_force(
    unlike_the_paper, coarse, constant_fixed_cost
):
    parameters = unlike_the_paper.replace(constant_fixed_cost=constant_fixed_cost)
    solved = solve_steady_state(parameters, coarse.replace(tolerance=1e-11))
    firms = solved.firms
    block = HeterogeneousBlock(firms)
    exact = solved.economy.blocks[1].jacobians(list(firms.inputs), {}, 12)
    numerical = block.jacobians(list(firms.inputs), {}, 12)
    constant = {name: np.full(12, value) for name, value in firms.inputs.items()}
    for name in firms.inputs:
        up, down = (
            block.paths(constant | {name: constant[name] + step * (np.arange(12) == 4)}, {})
            for step in (1e-8, -1e-8)
        )
        for output, row in ((output, row) for output, row in exact.items() if name in row):
            scale = np.abs(row[name]).max()
            np.testing.assert_allclose(row[name], numerical[output][name], atol=5e-3 * scale)
            np.testing.assert_allclose(row[name][:, 4], (up[output] - down[output]) / 2e-8, atol=1e-4 * scale)


def test_without_frictions_the_model_is_the_growth_model(unlike_the_paper, defaults):
    model = unlike_the_paper.replace(xi_bar=0.0, resale_price=1.0, phi=0.5, mu_m=1.0, sigma_x=0.03)
    solved = solve_steady_state(model, defaults.numerics.replace(productivity_nodes=21, horizon=150))
    log_x, transition = solved.firms.layout.chain
    shares = np.linalg.matrix_power(transition, 500)[0]
    reallocated = (transition @ np.exp(log_x / (1 - model.nu))) ** (1 / (1 - model.theta))
    efficiency = (shares @ reallocated) ** (1 - model.alpha - model.nu)

    def growth_model(saved, consumption, hours, productivity):
        output = efficiency * np.exp(productivity) * lag(saved) ** model.alpha * hours**model.nu
        investment = model.gamma * saved - (1 - model.delta) * lag(saved)
        gross_return = model.alpha * lead(output) / saved + 1 - model.delta
        return {
            "output": output,
            "investment": investment,
            "goods": output - consumption - investment,
            "labour": model.nu * output / hours - model.psi * consumption**model.sigma,
            "euler": model.beta * (consumption / lead(consumption)) ** model.sigma * gross_return
            - model.gamma,
        }

    levels = solved.aggregates
    steady = {"saved": levels["capital"], "consumption": levels["consumption"], "hours": levels["hours"]}
    targets = ["goods", "labour", "euler"]
    reference = Economy(
        [AggregateBlock(growth_model)],
        steady | {"productivity": 0.0},
        unknowns=list(steady),
        targets=targets,
        shocks=["productivity"],
        horizon=150,
    )
    assert [reference.steady[name] for name in targets] == pytest.approx([0, 0, 0], abs=5e-4)
    expected = reference.linear_response({"productivity": model.sigma_z * model.rho_z ** np.arange(150)})
    responses = linear_responses(solved).productivity
    for name in ("output", "consumption", "investment", "hours"):
        path = 100 * expected[name] / reference.steady[name]
        np.testing.assert_allclose(responses[name][:40], path[:40], atol=0.01 * np.abs(path).max())


def test_every_accuracy_check_passes(steady_state, dynamics):
    checks = [
        *residual_checks(steady_state),
        *response_checks(steady_state, dynamics),
        small_shock_check(steady_state, dynamics),
        *grid_checks(steady_state, dynamics),
    ]
    assert len(checks) == 22
    assert not [row for row in checks if not row.value <= row.limit]


def test_table_one_gives_an_independent_solution_s_responses(defaults):
    """The figures come from a solution with a histogram for each wait; the paper prints others."""
    solved = solve_steady_state(
        defaults.parameters, defaults.numerics.replace(tolerance=1e-6, capital_step=0.06, horizon=100)
    )
    response = linear_responses(solved).one_month
    assert solved.aggregates["hours"] == pytest.approx(0.30, abs=0.005)
    computed = (response["investment"][0], response["output"][0], response["output"][5], response["tfp"][6])
    assert computed == pytest.approx((-4.0, -0.48, -0.31, -0.19), rel=0.03)


def test_khan_and_thomas_s_exponents_give_the_printed_hump_and_hours(defaults):
    settings = defaults.for_scenario("khan_thomas_exponents")
    numerics = settings.numerics.replace(
        capital_step=0.06, productivity_density=1.5, tolerance=1e-6, horizon=100
    )
    solved = solve_steady_state(settings.parameters, numerics)
    response = linear_responses(solved).one_month
    assert solved.aggregates["hours"] == pytest.approx(1 / 3, abs=0.002)
    assert (response["investment"][0], response["output"].min()) == pytest.approx((-2.21, -0.58), rel=0.03)
    assert response["output"].argmin() == 5


def test_the_transition_adds_a_month_and_clears_the_market(steady_state, dynamics):
    response, levels = transition_responses(steady_state, dynamics), steady_state.aggregates
    paths = {name: levels[name] * np.exp(path / 100) for name, path in response.items()}
    assert paths["time_to_build"][0] == pytest.approx(levels["time_to_build"] + 1)
    np.testing.assert_allclose(paths["output"], paths["consumption"] + paths["investment"], rtol=1e-6)
    assert response["investment"][0] == pytest.approx(dynamics.one_month["investment"][0], rel=0.25)
    with pytest.raises(ConfigError, match="at least one period"):
        transition_responses(steady_state, dynamics, months=-5)


def test_the_direct_channel_holds_tfp_constant(dynamics):
    np.testing.assert_allclose(dynamics.direct_channel["tfp"], 0, atol=1e-12)
    np.testing.assert_allclose(dynamics.direct_channel["time_to_build"], dynamics.one_month["time_to_build"])


def test_history_recovers_planted_innovations(steady_state, dynamics):
    innovations = np.random.default_rng(0).normal(0, 0.04, 300)
    log_matching = np.convolve(innovations, steady_state.parameters.rho_m ** np.arange(300))[:300]
    expected = np.convolve(innovations, dynamics.matching["output"])[:300]
    np.testing.assert_allclose(historical_paths(dynamics, log_matching)["output"], expected, atol=1e-8)
    with pytest.raises(DataError, match="missing"):
        historical_paths(dynamics, [0.1, np.nan])


def test_cycle_moments_without_a_trend_are_sums_of_squares(steady_state, dynamics):
    model = steady_state.parameters
    moments = business_cycle_moments(dynamics, model, smoothing=1e18, shocks=("matching", "productivity"))
    responses = np.concatenate([model.sigma_m * dynamics.matching["hours"], dynamics.productivity["hours"]])
    assert moments["hours_sd"] == pytest.approx(np.linalg.norm(responses), rel=0.01)


def test_stored_dynamics_come_back(dynamics):
    again = Dynamics.from_arrays(dynamics.to_arrays())
    assert np.array_equal(again.direct_channel["orders"], dynamics.direct_channel["orders"])
    assert np.array_equal(again.target_jacobian, dynamics.target_jacobian)


@pytest.mark.parametrize("method", ["linear", "transition"])
def test_solve_gives_a_whole_solution(defaults, unlike_the_paper, coarse, method):
    settings = defaults.replace(parameters=unlike_the_paper, numerics=coarse, simulation={"firms": 500})
    result = json.loads(json.dumps(solve(settings, method, seed=0).to_dict(), allow_nan=False))
    assert result["irf"]["investment"][0] < 0 < result["irf"]["consumption"][0]
    assert {"positive_spikes", "output_sd"} <= set(result["moments"])
    with pytest.raises(ConfigError, match="Did you mean"):
        solve(settings, method[:-1], seed=0)

import numpy as np
import pandas as pd
import pytest

from capdyn import CapdynWarning
from capdyn.errors import ConfigError
from capdyn.studies.lumpy_inventories.empirics.cycles import cycle_moments
from capdyn.studies.lumpy_inventories.experiments.checks import response_gap
from capdyn.studies.lumpy_inventories.experiments.risky import identity_gaps
from capdyn.studies.lumpy_inventories.experiments.variants import cost_sweep
from capdyn.studies.lumpy_inventories.model import dynamics
from capdyn.studies.lumpy_inventories.model.aggregate_risk import solve_with_risk, spell_weights
from capdyn.studies.lumpy_inventories.model.firms import PRICES
from capdyn.studies.lumpy_inventories.model.frictionless import (
    frictionless_responses,
    frictionless_steady_state,
)
from capdyn.studies.lumpy_inventories.model.steady_state import solve_steady_state
from capdyn.studies.solve import solve

pytestmark = pytest.mark.slow

SHORT = {"periods": 300, "burn_in": 30, "test_periods": 300, "inventory_nodes": 60, "tolerance": 1e-4}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"shock_sector": "final", "rho_z": 0.5},
        {"beta": 0.95, "delta": 0.09, "gamma": 1.0, "theta_k": 0.33, "theta_l": 0.6, "theta_m": 0.3},
        {"theta_k": 0.374, "theta_l": 0.626},
    ],
)
def test_ni2_has_its_closed_form(lumpy, changes):
    given = lumpy.parameters.model("NI2").replace(**changes)
    state = solve_steady_state(given, lumpy.numerics)
    for name, value in frictionless_steady_state(given).items():
        assert state.levels[name] == pytest.approx(value, rel=1e-5), name
    responses = dynamics.linear_responses(state)
    for name, path in frictionless_responses(given, 60).items():
        np.testing.assert_allclose(responses[name][:60], path, atol=1e-4 * np.abs(path).max(), err_msg=name)
    assert not responses["inventories"].any()


def test_constant_returns_are_the_limit_of_decreasing_ones_by_every_method(lumpy, coarse):
    """The economy of Khan and Thomas (2007)."""
    given = lumpy.parameters.model("I2").replace(theta_k=0.374, theta_l=0.626, sigma_z=0.002, rho_z=0.8)
    state, near = (solve_steady_state(p, coarse) for p in (given, given.replace(theta_l=0.62)))
    linear = dynamics.linear_responses(state)
    assert state.aggregates["hours"] == pytest.approx(near.aggregates["hours"], rel=0.01)
    assert response_gap(linear, dynamics.linear_responses(near)) < 0.05
    assert response_gap(dynamics.transition_responses(state, 0.1)[0], linear, 0.1) < 5e-3
    economy = solve_with_risk(given, coarse, lumpy.krusell_smith.replace(**SHORT, states=15, width=4), seed=1)
    assert response_gap(economy.responses(20), linear) < 0.05


@pytest.mark.parametrize("epsilon_bar", [0.022, 0.025, 0.03])
def test_transitions_are_found_where_stocks_begin_to_pay(lumpy, coarse, epsilon_bar):
    state = solve_steady_state(lumpy.parameters.replace(epsilon_bar=epsilon_bar), coarse)
    responses, residual = dynamics.transition_responses(state)
    assert residual < 1e-8
    assert responses["output"][0] == pytest.approx(dynamics.linear_responses(state)["output"][0], rel=0.25)


def test_and_so_are_forecast_rules(lumpy):
    settings = lumpy.krusell_smith.replace(
        states=7, periods=200, burn_in=20, test_periods=200, tolerance=1e-4
    )
    with pytest.warns(CapdynWarning, match="indifferent"):
        risky = solve_with_risk(lumpy.parameters.replace(epsilon_bar=0.024), lumpy.numerics, settings, 1)
    assert risky.notes and min(risky.solution.r_squared.values()) > 0.99
    wanted = dynamics.transition_responses(risky.state)[0]["output"][:8]
    assert risky.responses(8)["output"] == pytest.approx(wanted, rel=0.15)


def test_with_both_prices_fixed_frictionless_capital_follows_its_first_order_condition(lumpy):
    given = lumpy.parameters.model("NI2")
    responses = dynamics.linear_responses(solve_steady_state(given, lumpy.numerics), PRICES)
    exact = responses["tfp"][1:20] / (1 - given.theta_k - given.theta_l)
    np.testing.assert_allclose(responses["capital"][1:20], exact, rtol=1e-3)


def test_tiny_costs_approach_no_costs(lumpy):
    tiny, none = (
        dynamics.linear_responses(
            solve_steady_state(lumpy.parameters.replace(zeta_bar=c, epsilon_bar=c), lumpy.numerics)
        )
        for c in (1e-7, 0)
    )
    assert response_gap(tiny, none) < 1e-4


@pytest.mark.parametrize("changes", [{}, {"epsilon_bar": 0.09}, {"sigma_idiosyncratic": 0.03}])
def test_small_transitions_are_linear(lumpy, coarse, changes):
    state = solve_steady_state(lumpy.parameters.replace(**changes), coarse)
    small, _ = dynamics.transition_responses(state, 0.01)
    assert response_gap(small, dynamics.linear_responses(state), 0.01) < 2e-3


def test_a_large_transition_keeps_the_accounts(baseline):
    p, (responses, _) = baseline.parameters, dynamics.transition_responses(baseline, -2.0)
    x = pd.DataFrame({name: baseline.levels[name] * (1 + responses[name] / 100) for name in dynamics.LEVELS})
    built = x["inventories"] - x["inventories"].shift(fill_value=baseline.levels["inventories"])
    np.testing.assert_allclose(x["materials_output"], x["materials_used"] + built, rtol=1e-7)
    np.testing.assert_allclose(
        x["output"], x["consumption"] + x["investment"] + x["relative_price"] * built, rtol=1e-7
    )
    np.testing.assert_allclose(
        p.gamma * x["capital"][1:], ((1 - p.delta) * x["capital"] + x["investment"])[:-1]
    )


def test_population_moments_are_those_of_a_long_simulation(baseline):
    responses = dynamics.linear_responses(baseline)
    shocks = 0.1 * np.random.default_rng(0).standard_normal(60_000)
    changes = dynamics.simulate_aggregates(responses, shocks) / 100
    sampled = cycle_moments((1 + changes).assign(inventory_investment=changes["inventory_investment"]))
    for name, value in dynamics.population_moments(responses).items():
        assert sampled[name] * (10 if name.endswith("_sd") else 1) == pytest.approx(value, rel=0.03), name


def test_inventories_strengthen_the_dampening_at_every_cost(lumpy, coarse):
    impact = cost_sweep(lumpy.parameters, coarse, [0.05]).pivot(
        index="zeta_bar", columns="stocks", values="investment_impact"
    )
    dampening = (impact.loc[0] / impact - 1).iloc[1:]
    assert (dampening[False] > 0).all()
    assert (dampening[True] > 1.5 * dampening[False]).all()


@pytest.mark.parametrize("model", ["I1", "NI2"])
def test_krusell_smith_is_linear_for_small_shocks(lumpy, coarse, model):
    # A wide, fine chain has the persistence of the autoregression wherever the shock goes.
    given = lumpy.parameters.model(model).replace(sigma_z=0.001, rho_z=0.8)
    economy = solve_with_risk(given, coarse, lumpy.krusell_smith.replace(**SHORT, states=15, width=4), seed=1)
    assert response_gap(economy.responses(20), dynamics.linear_responses(economy.state)) < 0.02


@pytest.fixture(scope="module")
def risky(lumpy, coarse):
    return {
        rule: solve_with_risk(
            lumpy.parameters, coarse, lumpy.krusell_smith.replace(**SHORT, rule=rule), seed=1
        )
        for rule in ("paper", "rich")
    }


def test_markets_clear_and_identities_hold_along_a_simulation(risky):
    for economy in risky.values():
        assert economy.fresh_history.largest_excess_demand <= 1e-8
        assert max(identity_gaps(economy).values()) < 1e-7


def test_the_rich_rule_halves_den_haans_errors(risky):
    paper, rich = (economy.den_haan().maximum for economy in risky.values())
    assert rich["capital"] < paper["capital"] / 2
    assert rich["inventories"] < paper["inventories"] / 2


def test_the_appendix_responses_share_only_their_impact(risky):
    economy = risky["paper"]
    appendix, ordinary = economy.appendix_responses(6), economy.responses(6)
    assert appendix["investment"][0] == pytest.approx(ordinary["investment"][0], rel=0.02)
    weights = spell_weights(economy.chain)
    np.testing.assert_allclose(appendix["tfp"][1:] / appendix["tfp"][:-1], weights[1] / weights[0], rtol=1e-6)


def test_solve_gives_the_shared_names_even_without_shocks():
    solution = solve("lumpy_inventories", "NI1", "transition", {"sigma_z": 0}).to_dict()
    for name in ("output", "consumption", "investment", "capital", "hours", "inventories", "tfp"):
        np.testing.assert_allclose(solution["irf"][name], 0, atol=1e-6)
    assert solution["steady_state"]["inventories"] == 0
    with pytest.raises(ConfigError, match="sigma_z"):
        solve("lumpy_inventories", method="krusell_smith", changes={"sigma_z": 0})

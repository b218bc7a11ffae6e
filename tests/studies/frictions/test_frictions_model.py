import numpy as np
import pandas as pd
import pytest
from frictions_grid_search import normal_chain, steady_state
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import capdyn
from capdyn.econometrics.filters import hp_cycle
from capdyn.errors import ConfigError
from capdyn.files import PROJECT
from capdyn.firms.moments import exact_moments
from capdyn.firms.paths import Paths
from capdyn.studies.frictions.model import cycle
from capdyn.studies.frictions.model.economy import economy
from capdyn.studies.frictions.model.frictionless import frictionless
from capdyn.studies.frictions.parameters import NO_FRICTIONS

pytestmark = pytest.mark.slow

DEFAULTS = capdyn.default_settings("frictions")
KHAN_THOMAS = DEFAULTS.parameters
GRIDS = DEFAULTS.numerics.replace(productivity_density=1.5, horizon=100)
SMALL = {
    "numerics.productivity_density": 1.0,
    "numerics.capital_nodes": 80,
    "numerics.capital_step": 0.04,
    "numerics.horizon": 80,
    "simulation.firms": 3000,
    "simulation.years": 10,
}


def solve(method=None, study="frictions", scenario=None, **changes):
    small = SMALL if study == "frictions" else {}
    return capdyn.solve(study, scenario, method, small | changes, workspace=PROJECT)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    sigma=st.floats(0.5, 4),
    alpha=st.floats(0.1, 0.28),
    sigma_x=st.floats(0.005, 0.05),
    rho_x=st.floats(0, 0.9),
    profit_tax=st.floats(0, 0.5),
    investment_subsidy=st.floats(-0.3, 0.3),
    habit=st.floats(0, 0.9),
)
def test_without_costs_the_steady_state_is_the_closed_form(**drawn):
    p = KHAN_THOMAS.replace(**NO_FRICTIONS | drawn)
    steady, exact = economy(p, GRIDS).steady, frictionless(p)
    assert {name: steady[name] for name in exact} == approx(exact, rel=3e-4)


def representative_firm(p, periods=300):
    """Log-linear responses with a convex cost and habit, from the first-order conditions stacked by date."""
    rate, phi = p.upkeep, p.convex_cost
    q = 1 + phi * rate
    marginal = q * (p.gamma / p.beta - 1 + p.delta) - phi * rate**2 / 2
    one, lag, lead = np.eye(periods), np.eye(periods, k=-1), np.eye(periods, k=1)

    def equations(c, k_next, z):
        k, utility = lag @ k_next, -p.sigma * (c - p.habit * lag @ c) / (1 - p.habit)
        y = (z + p.alpha * k + p.nu * utility) / (1 - p.nu)
        di = p.gamma * (k_next - k)  # of i / k
        payoff = marginal * (y - k) + phi * (rate + 1 - p.delta) * di
        euler = utility + phi * di / q - lead @ (utility + p.beta / p.gamma / q * payoff)
        spending, output = rate + phi * rate**2 / 2, marginal / p.alpha
        goods = output * y - (output - spending) * c - spending * k - q * di
        return np.vstack([euler, goods]), {"output": y, "consumption": c, "investment": k + di / rate}

    z, zero = 100 * p.sigma_z * p.rho_z ** np.arange(periods)[:, None], 0 * one
    slopes = np.hstack([equations(one, zero, zero)[0], equations(zero, one, zero)[0]])
    c, k_next = np.split(np.linalg.solve(slopes, -equations(0 * z, 0 * z, z)[0]), 2)
    return {name: path[:, 0] for name, path in equations(c, k_next, z)[1].items()}


@pytest.mark.parametrize(
    "changes", [{}, {"habit": 0.7, "sigma": 2.0}, {"convex_cost": 1.5, "habit": 0.4, "sigma_x": 0.0}]
)
def test_smooth_plants_respond_like_a_representative_firm(changes):
    p = KHAN_THOMAS.replace(**NO_FRICTIONS | changes)
    ours = cycle.linear_responses(economy(p, GRIDS), p)
    for name, path in representative_firm(p).items():
        assert ours[name][:30] == approx(path[:30], abs=0.004 * path.max()), name


@pytest.mark.parametrize(
    "changes",
    [
        {"fixed_cost": 0.01, "fixed_cost_in": "hours", "profit_tax": 0.3, "investment_subsidy": 0.2},
        {"fixed_cost": 0.02, "fixed_cost_in": "goods", "convex_cost": 0.1, "sigma": 2.0},
        {"fixed_cost": 0.03, "fixed_cost_in": "capital", "resale_price": 0.9, "investment_subsidy": 0.1},
        {"fixed_cost": 0.05, "fixed_cost_in": "profits", "fixed_cost_draw": "constant", "profit_tax": 0.2},
    ],
)
def test_a_mix_of_costs_against_policy_iteration_on_a_grid(changes):
    p = KHAN_THOMAS.replace(free_band=0.0, rho_x=0.7, sigma_x=0.05, **changes)
    density = 3.0 if p.switches_at_once else 1.5  # on fewer nodes the grid search itself is 0.5% off
    solved = economy(p, GRIDS.replace(productivity_density=density))
    ours = dict(solved.steady) | exact_moments(solved.firms())
    for name, value in steady_state(p, normal_chain(p.rho_x, p.sigma_x, density), (-4.5, 3.0), 6).items():
        is_share = name.endswith(("spikes", "inaction_rate"))
        assert ours[name] == (approx(value, abs=0.006) if is_share else approx(value, rel=0.006)), name


def test_the_stored_values_for_cooper_and_haltiwanger_are_those_of_the_grid_search():
    p = capdyn.default_settings("frictions", "cooper_haltiwanger").parameters
    rough = steady_state(p, normal_chain(p.rho_x, p.sigma_x, 1.5), (-7.0, 6.0), 2)
    for source in DEFAULTS.outside["cooper_haltiwanger"]:
        if source.limit:
            assert {name: rough[name] for name in source.values} == approx(source.values, rel=0.02)


def test_a_wait_is_that_of_time_to_build():
    """The two agree only without a fixed cost, where each one's responses move by 1% with the nodes."""
    shared = {"resale_price": 0.9, "gamma": 1.01, **SMALL, "numerics.capital_nodes": 200}
    shared |= {"numerics.productivity_chain": "normal", "numerics.productivity_width": 4.0}
    shared["numerics.productivity_density"] = 2.0
    meier = solve(None, "time_to_build", "khan_thomas", mu_m=0.7, xi_bar=0.0, **shared)
    theirs = capdyn.default_settings("time_to_build", "khan_thomas").parameters
    same = {name: value for name, value in theirs if name in type(KHAN_THOMAS).model_fields}
    ours = solve(delivery_probability=0.7, fixed_cost=0.0, **same | shared)
    for name in ("output", "investment", "capital", "hours"):
        assert ours.steady_state[name] == approx(meier.steady_state[name], rel=1e-3)
        assert ours.irf[name][:15] == approx(meier.irf[name][:15], abs=0.02 * meier.irf[name].max())
    for name in ("inaction_rate", "positive_spikes", "negative_spikes"):  # prices hide a wait; plants do not
        assert ours.moments[name] == approx(meier.moments[name], abs=0.015)
    assert set(meier.moments) <= set(ours.moments)


def test_a_change_cost_makes_investment_persistent_and_its_response_a_hump():
    ours = solve(change_cost=3.0, fixed_cost=0.0, **{"numerics.horizon": 50})
    assert ours.moments["persistence"] > 0.8
    assert ours.irf["investment"].argmax() in (1, 2)
    assert ours.steady_state["adjustment_cost"] > 0


def test_habit_leaves_the_steady_state_alone():
    assert solve(habit=0.8).steady_state == approx(solve().steady_state, rel=1e-6)


def test_the_methods_agree_with_habit_and_a_wait():
    mix = {"habit": 0.5, "delivery_probability": 0.8, "convex_cost": 0.3, "sigma_z": 0.003}
    mix |= {"forecast_rules.periods": 120, "forecast_rules.burn_in": 10, "forecast_rules.moment_nodes": 2}
    linear = solve(**mix)
    for method, limit in (("reiter", 0.001), ("transition", 0.01), ("krusell_smith", 0.04)):
        other = solve(method, **mix)
        assert 0 < cycle.response_gap(other.irf, linear.irf) < limit, method
    assert "capital, last consumption, last investment" in " ".join(other.notes)
    assert other.moments["output_sd"] == approx(
        linear.moments["output_sd"], abs=4 * other.moment_errors["output_sd"]
    )


@pytest.mark.parametrize(
    "changes",
    [{"sigma_x": 0.0}, {"numerics.productivity_chain": "rouwenhorst", "numerics.productivity_nodes": 5}],
)
def test_reiters_method_takes_a_chain_whose_volatility_cannot_move(changes):
    assert cycle.response_gap(solve("reiter", **changes).irf, solve(**changes).irf) < 1e-3


def test_only_simulated_moments_have_errors():
    annual = solve(free_band=0.0)
    assert "persistence" in annual.moment_errors
    assert not {"positive_spikes", "investment_rate_sd", "output_sd"} & set(annual.moment_errors)
    quarterly = solve(periods_per_year=4, delta=0.02, gamma=1.004, beta=0.99, **{"numerics.horizon": 200})
    assert quarterly.moment_errors["positive_spikes"] > 0
    assert quarterly.moments["investment_rate_mean"] > 4 * 0.024  # a year's, not a quarter's


def test_a_share_that_the_grid_blurs_comes_from_the_panel():
    """On this chain many plants invest -0.4%, which a coarse grid spreads beyond the 1% of inaction."""
    chain = {"numerics.productivity_density": 2.0}
    coarse, fine = solve(**chain), solve(**chain, **{"numerics.capital_nodes": 2000})
    assert "inaction_rate" in coarse.moment_errors.keys() - fine.moment_errors.keys()
    assert coarse.moments["inaction_rate"] == approx(fine.moments["inaction_rate"], abs=0.008)


def test_the_errors_of_cycle_moments_match_their_spread_over_simulations():
    random, runs, errors = np.random.default_rng(0), [], []
    for number in range(40):
        shocks = random.normal(0, 0.01, (len(cycle.VARIABLES), 450))
        paths = [np.convolve(each + shocks[0], 0.8 ** np.arange(50), "valid") for each in shocks]
        history = Paths(dict(zip(cycle.VARIABLES, paths, strict=True)), dict.fromkeys(cycle.VARIABLES, 1.0))
        runs.append(hp_cycle(pd.DataFrame(cycle.in_logs(history)), 100))
        if number < 4:
            errors.append(cycle.simulated_moments(history, KHAN_THOMAS, 0)[1])
    spreads = {
        "output_sd": [run["output"].std() for run in runs],
        "hours_autocorr": [run["hours"].autocorr() for run in runs],
        "hours_output_corr": [run["hours"].corr(run["output"]) for run in runs],
    }
    for name, values in spreads.items():
        assert np.mean([each[name] for each in errors]) == approx(np.std(values), rel=0.35)


@pytest.mark.parametrize(
    ("method", "changes", "words"),
    [
        (None, {"change_cost": 1.0, "delivery_probability": 0.5}, "change_cost .* delivery_probability"),
        (None, {"alpha": 0.4}, r"alpha \+ nu"),
        (None, {"investment_subsidy": 0.9}, "investment_subsidy = 0.9"),
        (None, {"fixed_cost_in": "wages"}, "fixed_cost_in"),
        ("krusell_smith", {"sigma_z": 0.0}, "sigma_z is 0"),
    ],
)
def test_an_impossible_economy_is_refused_by_its_settings(method, changes, words):
    with pytest.raises(ConfigError, match=words):
        solve(method, **changes)

import numpy as np
import pytest
from pytest import approx

import capdyn
from capdyn.errors import CapdynWarning, ConfigError
from capdyn.studies.frictions.exhibits import outside, plants, responses
from capdyn.studies.frictions.experiments import run as experiments
from capdyn.studies.frictions.experiments.settings import Source
from capdyn.studies.frictions.model import accuracy
from capdyn.studies.frictions.solve import solve
from capdyn.studies.registry import load_config

pytestmark = pytest.mark.slow

DEFAULTS = capdyn.default_settings("frictions")
P, PANEL = DEFAULTS.parameters, DEFAULTS.simulation.replace(firms=2000, years=8)
RENT = 1 - P.alpha - P.nu


def design(*kept, **changes):
    alone = {name: None for name in DEFAULTS.experiments.alone if name not in kept}
    together = dict.fromkeys(DEFAULTS.experiments.together)
    return DEFAULTS.experiments.replace(
        alone=alone,
        together=together,
        simulation=dict(PANEL),
        plant_numerics={"productivity_density": 2.0},
        **changes,
    )


@pytest.fixture(scope="module")
def results():
    return experiments.run(P, DEFAULTS.numerics, design("fixed"), 0)


def path(results, economy, case, prices, variable="capital"):
    groups = results[0].groupby(["economy", "case", "prices", "variable"])
    return groups.get_group((economy, case, prices, variable))["value"].to_numpy()


def test_free_plants_at_given_prices_follow_their_closed_forms(results):
    def capital(case):
        return path(results, "frictionless", case, "partial")

    assert capital("productivity")[1:10] == approx(
        100 * P.sigma_z * P.rho_z ** np.arange(1, 10) / RENT, rel=2e-3
    )
    elasticity = (1 - P.nu) / RENT
    assert capital("permanent_subsidy")[1:10] == approx(100 * (0.99**-elasticity - 1), rel=2e-3)
    assert capital("long_run") == approx(100 * (0.99**-elasticity - 1), rel=1e-3)

    # Plants expect the next innovation to spread out, and from then on they are spread out themselves.
    extra = P.sigma_x**2 * ((1 + 0.5 ** np.arange(9)) ** 2 - 1)
    spread = np.append(0, np.convolve(extra, P.rho_x ** (2 * np.arange(9)))[:8])
    logs = extra / (2 * (1 - P.nu) * RENT) + P.rho_x**2 * spread / (2 * RENT**2)
    assert capital("volatility")[1:10] == approx(100 * np.expm1(logs), rel=0.02)

    # A subsidy of one period lowers the user cost by the subsidy on the whole price.
    cost = P.gamma / P.beta - 1 + P.delta
    gain = 100 * ((1 - 0.01 * P.gamma / P.beta / cost) ** -elasticity - 1)
    boom, slump = capital("boom"), capital("slump")
    assert (boom[1] + slump[1]) / 2 == approx(gain, rel=0.01)
    assert np.abs([boom[0], slump[0], *boom[2:10], *slump[2:10]]).max() < 0.02


def test_a_permanent_subsidy_leads_to_the_steady_state_that_solve_gives(results):
    before, after = (
        solve(DEFAULTS.replace(parameters={"investment_subsidy": s}, simulation=dict(PANEL)), "linear", 0)
        for s in (0.0, 0.01)
    )
    gain = 100 * (after.steady_state["capital"] / before.steady_state["capital"] - 1)
    assert path(results, "fixed", "long_run", "general") == approx(gain, rel=0.003)
    assert path(results, "fixed", "permanent_subsidy", "general")[[0, 24]] == approx([0, gain], abs=0.03)
    assert path(results, "fixed", "productivity", "general")[:15] == approx(
        before.irf["capital"][:15], rel=0.02
    )


def test_prices_hide_the_fixed_cost_as_in_khan_and_thomas(results):
    table = responses.impact_table(results[0]).frame
    ratios = table.loc["Fixed"] / table.loc["Frictionless"]
    assert ratios["Productivity, partial"] < 0.7
    assert ratios["Productivity, general"] == approx(1, abs=0.03)


def test_a_histogram_holds_every_plant(results):
    rates = results[1]
    assert rates[rates["part"] == "histogram"].groupby("economy")["value"].sum().to_numpy() == approx(1)
    assert plants.rates_table(rates, DEFAULTS.fit.plants).frame.loc["Fixed", "Above 20%"] == approx(
        0.188, abs=0.005
    )


def test_an_experiment_that_fails_is_named_and_the_rest_are_shown():
    rigid = design(numerics={"productivity_chain": "rouwenhorst", "productivity_nodes": 5})
    rigid = rigid.replace(plant_numerics={"productivity_chain": "rouwenhorst"})
    with pytest.warns(CapdynWarning, match="Left out: volatility in the economy 'frictionless'"):
        paths, rates = experiments.run(P, DEFAULTS.numerics, rigid, 0)
    empty = responses.impact_table(paths).frame.loc["Frictionless"].isna()
    assert list(empty.index[empty]) == ["Volatility, partial", "Volatility, general"]
    assert len(responses.volatility_figure(paths, P, rigid).figure.axes) == 3
    assert len(plants.rates_figure(rates).figure.axes) == 1


@pytest.mark.parametrize("scenario", DEFAULTS.outside)
def test_a_scenario_is_within_its_limits_of_the_outside_results(scenario):
    settings = DEFAULTS.for_scenario(scenario, {"simulation": dict(PANEL), "numerics": {"horizon": 100}})
    compared = outside.compare({scenario: solve(settings, "linear", 0)}, DEFAULTS.outside)
    checks = outside.outside_checks(compared)
    assert len(checks) >= 4
    assert [row for row in checks if not row.value <= row.limit] == []


def test_the_outside_checks_tell_a_tenth_more_fixed_cost():
    changes = {"simulation": dict(PANEL), "parameters": {"fixed_cost": 1.1 * P.fixed_cost}}
    solution = solve(DEFAULTS.for_scenario("sunakawa", changes), "linear", 0)
    checks = outside.outside_checks(outside.compare({"sunakawa": solution}, DEFAULTS.outside))
    assert any(row.value > row.limit for row in checks)
    with pytest.raises(ConfigError, match=r"'outptu' is no result\. Did you mean 'output'"):
        outside.compare({"a": solution}, {"a": [Source(source="", limit=None, values={"outptu/hours": 1})]})


def test_grid_checks_fail_on_a_grid_that_is_too_coarse():
    rough = DEFAULTS.numerics.replace(
        capital_step=0.4, capital_nodes=20, productivity_density=0.8, horizon=20
    )
    with pytest.warns(CapdynWarning, match="not died out"):
        over = [
            row.check for row in accuracy.grid_checks(P.replace(rho_z=0.95), rough) if row.value > row.limit
        ]
    assert {check.split(":")[0] for check in over} >= {"Doubling the capital grid", "Doubling the horizon"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"together": {"both": ["wait", "change"]}}, "together.both: change_cost .* delivery_probability"),
        ({"alone": {"wait": None}}, "together.all_but_change lists 'wait'"),
        ({"alone": {"mine": {"convex": 1}}}, "alone.mine.convex: unknown key. Did you mean 'convex_cost'"),
        ({"alone": {"frictionless": {"habit": 0.1}}}, "'frictionless' is already in use"),
        ({"numerics": {"horizon": 3}}, "experiments.numerics.horizon"),
    ],
)
def test_a_slip_in_the_experiments_shows_before_any_job_runs(changes, words):
    with pytest.raises(ConfigError, match=words):
        load_config({"studies": ["frictions"], "frictions": {"experiments": changes}}, None)

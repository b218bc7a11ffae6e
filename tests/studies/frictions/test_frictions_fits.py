"""The costs fitted by moments and the shocks by likelihood: second routes, and planted parameters."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.signal import lfilter

import capdyn
from capdyn.cli import main
from capdyn.config.yaml import parse_yaml
from capdyn.data.catalog import scan
from capdyn.errors import ConfigError, DataError
from capdyn.estimation.fit import estimate
from capdyn.estimation.likelihood import Likelihood, simulate
from capdyn.estimation.observables import Observable
from capdyn.estimation.posterior import Posterior
from capdyn.estimation.priors import Beta, LogNormal
from capdyn.files import PROJECT
from capdyn.studies.frictions import inputs, likelihood
from capdyn.studies.frictions.empirics import facts, verdicts
from capdyn.studies.frictions.empirics.costs import FIRST_PLACE, Costs, published
from capdyn.studies.frictions.empirics.firm_panel import read_rates
from capdyn.studies.frictions.model.economy import economy, plants_alone
from capdyn.studies.frictions.parameters import NO_FRICTIONS
from capdyn.studies.frictions.sample import sample_panel
from capdyn.studies.registry import load_config

pytestmark = pytest.mark.filterwarnings("ignore::capdyn.errors.CapdynWarning")

DEFAULTS = capdyn.default_settings("frictions")
FIT, P = DEFAULTS.fit, DEFAULTS.fit.plain(DEFAULTS.parameters)
GRIDS = DEFAULTS.coarse.applied(DEFAULTS.numerics).replace(horizon=80)
SHOCKS = {"rho_z": 0.8, "sigma_z": 0.01, "rho_s": 0.6, "sigma_s": 0.005, "rho_n": 0.7, "sigma_n": 0.015}


def test_facts_of_a_normal_panel_with_gaps_and_the_size_of_their_errors():
    random, found = np.random.default_rng(0), []
    for _ in range(40):
        own = lfilter([0.05], [1, -0.5], random.standard_normal((300, 25)))[:, 15:]
        rates = 0.1 + own + 0.03 * random.standard_normal((300, 1))
        found.append(facts.with_covariance(np.where(random.random(rates.shape) < 0.2, np.nan, rates)))
    values = pd.DataFrame([each.values for each in found])
    for lag in facts.LAGS:  # the firms' lasting differences drop out
        assert values[f"change_sd_{lag}"].mean() == approx(
            0.05 * (2 * (1 - 0.5**lag) / 0.75) ** 0.5, rel=0.015
        )
    assert values["investment_rate_sd"].mean() == approx((0.05**2 / 0.75 + 0.03**2) ** 0.5, rel=0.015)
    for name in FIT.firms.matched:
        assert np.mean([each.errors[name] for each in found]) == approx(values[name].std(), rel=0.35), name


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "ceiling"),
    [
        ({"fixed_cost": 0.03, "free_band": 0.05, "convex_cost": 0.1, "resale_price": 0.97}, None),
        ({"fixed_cost": 0.01, "free_band": 0.08, "convex_cost": 0.03, "fixed_cost_in": "hours"}, 0.4),
        ({"fixed_cost": 0.02, "free_band": 0.08, "change_cost": 0.05}, 1.0),
    ],
)
def test_the_distribution_gives_the_facts_of_a_panel(changes, ceiling):
    p = P.replace(sigma_x=0.05, rho_x=0.7, **changes)
    solved = plants_alone(
        p, GRIDS.replace(capital_nodes=150, productivity_density=2.0, rate_nodes=40, tolerance=1e-5)
    )
    panel = solved.panel(6000, 12, burn_in=3)
    simulated = facts.with_covariance(facts.as_recorded(panel.investment_rate, ceiling), panel.productivity)
    for name, exact in facts.exact_facts(solved, (1 - p.delta) / p.gamma, p.gamma, ceiling).items():
        allowed = 4 * simulated.errors[name] + 0.02 * abs(exact) + 0.003
        assert exact == approx(simulated.values[name], abs=allowed), name


@pytest.mark.slow
def test_prices_leave_the_rates_alone_if_the_fixed_cost_grows_with_the_plant():
    p = P.replace(fixed_cost=0.03, free_band=0.05, convex_cost=0.1, sigma_x=0.05)
    alone, cleared = (
        facts.exact_facts(solved, (1 - p.delta) / p.gamma, p.gamma, None)
        for solved in (plants_alone(p, GRIDS), economy(p.replace(psi=5.0), GRIDS))
    )
    assert alone == approx(cleared, rel=0.01, abs=1e-3)


@pytest.mark.slow
def test_planted_costs_come_back_and_only_they_are_needed(tmp_path):
    small = {"simulation": {"firms": 5000}}
    fit = FIT.replace(added=None, firms={"bounds": {"rho_x": None}}, check=small)
    sample_panel(P, DEFAULTS.numerics, fit, 0).to_csv(tmp_path / "panel.csv", index=False)
    data = facts.with_covariance(read_rates(tmp_path / "panel.csv", "firm_panel", fit.firms).to_numpy())
    costs = Costs("firms", data, P, DEFAULTS.numerics, fit, 0)
    starts, cases = costs.scout(0), ("all", "without_free_band", "without_resale_price")
    results = verdicts.gather([costs.estimate(case, starts) for case in cases])
    found = results[(results["case"] == "all") & (results["part"] == "parameter")].set_index("name")
    for name, planted in fit.planted.items():
        assert found.loc[name, "value"] == approx(planted, abs=2 * found.loc[name, "error"]), name
    assert found.loc["free_band", "error"] < 0.005
    assert verdicts.of_costs(results)["verdict"].tolist() == ["Needed", "Not needed"]


@pytest.mark.slow
def test_planted_costs_come_back_closely_if_the_size_of_shocks_is_known():
    planted = {
        "fixed_cost": 0.008,
        "free_band": 0.06,
        "convex_cost": 0.03,
        "resale_price": 0.995,
        "sigma_x": 0.025,
    }
    p, fit = P.replace(**planted), FIT.replace(plants={"bounds": {"sigma_x": [0.0249, 0.0251]}})
    exact = facts.exact_facts(
        plants_alone(p, fit.grids(DEFAULTS.numerics)[0]), (1 - p.delta) / p.gamma, p.gamma, None
    )
    costs = Costs(
        "plants", published(fit.plants)._replace(values=pd.Series(exact)), P, DEFAULTS.numerics, fit, 0
    )
    found = costs.values(costs.scout(0).drop(columns=["start", "distance"]).iloc[0].to_dict())
    start = costs.values(dict.fromkeys(fit.costs, FIRST_PLACE))
    for name in fit.costs:
        size = planted[name] - NO_FRICTIONS[name]
        assert abs(found[name] - planted[name]) < 0.15 * abs(size) < abs(start[name] - planted[name]) / 3, (
            name
        )


def test_an_added_friction_that_fits_worse_stays_off():
    def case(name, distance):
        return pd.DataFrame({"case": name, "part": "fit", "name": ["distance"], "value": distance})

    found = {"all": 30, "without_convex_cost": 40, "with_change_cost": 12, "with_delivery_probability": 35}
    table = verdicts.of_costs(verdicts.gather([case(*pair) for pair in found.items()]))
    assert table.loc["delivery_probability"].tolist() == [30, 30, "Not needed"]
    assert table["verdict"][["convex_cost", "change_cost"]].tolist() == ["Helps", "Needed"]


def test_aggregates_judge_a_friction_by_the_variants_that_hold_it_alone():
    variants = {"own": {}, "a": {"habit": 0.0}, "b": {"change_cost": 1.0}, "c": {"change_cost": 9.0}}
    variants |= {"d": {"fixed_cost": 0.0}, "e": {"fixed_cost": 0.0, "habit": 0.0}}
    marginals = pd.DataFrame({"variant": list(variants), "log_marginal": [0, 4, 8, 2, -1, 50]})
    table = verdicts.of_aggregates(marginals, variants)
    assert table["verdict"].to_dict() == {
        "fixed_cost": "Not needed",
        "change_cost": "Needed",
        "habit": "Hurts",
    }
    assert table.loc["change_cost", ["gain", "size"]].tolist() == [8, 1]
    variants["f"], marginals.loc[6] = {"change_cost": 1.0, "habit": 0.0}, ["f", 1.0]
    assert verdicts.interactions(marginals, variants) == [
        ("fixed_cost", "habit", 0.0, -46),
        ("habit", "fixed_cost", 0.0, -51),
        ("change_cost", "habit", 0.0, -3),
        ("habit", "change_cost", 1.0, 7),
    ]


def test_compustat_s_rate_is_over_last_year_s_plant_and_beats_a_tidy_panel(tmp_path):
    rows = pd.DataFrame({"gvkey": [1, 1, 1, 2, 2], "fyear": [2000, 2001, 2003, 2000, 2001]})
    rows = rows.assign(
        datadate=rows["fyear"] * 10000 + 1231, capx=[5, 20, 7, 1, 2], ppegt=[100, 120, 90, 5, 6]
    )
    pd.DataFrame({"firm": 1, "year": [2010, 2011], "inva": [8.0, 9.0]}).to_csv(
        tmp_path / "a.csv", index=False
    )
    pd.DataFrame({"firm": 1, "year": [2020, 2021], "sales": 1.0}).to_csv(tmp_path / "b.csv", index=False)
    choose = inputs.datasets(DEFAULTS)["firms"].choose
    assert choose(scan(tmp_path)).sources["firms"].file == "a.csv"
    rows.to_csv(tmp_path / "funda.csv", index=False)
    assert choose(scan(tmp_path)).sources["firms"].file == "funda.csv"
    assert read_rates(tmp_path / "funda.csv", "compustat_annual", FIT.firms).to_dict() == {2001: {1: 0.2}}
    for file, words in (("a.csv", "must be a positive fraction"), ("b.csv", "fit.firms.columns")):
        with pytest.raises(DataError, match=words):
            read_rates(tmp_path / file, "firm_panel", FIT.firms)
    with pytest.raises(DataError, match="Only 5 firms"):
        facts.with_covariance(np.full((5, 10), 0.1))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ("{fit: {costs: {convex: [0, 1]}}}", "Did you mean 'convex_cost'"),
        ("{fit: {costs: {resale_price: [0.7, 1]}}}", "weakest size, and then its strongest"),
        ("{fit: {costs: {fixed_cost: null}}}", "free_band does nothing"),
        ("{fit: {plants: {matched: [persistence]}}}", "at least 6 facts"),
        ("{fit: {plants: {facts: {persistence: null}}}}", "persistence is matched"),
        ("{fit: {firms: {bounds: {delta: [0.1, 2]}}}}", "fit.firms.bounds.delta"),
        ("{fit: {parameters: {fixed_cost_in: profits}}}", "scenarios.plants takes costs fitted with"),
    ],
)
def test_a_slip_in_the_fit_shows_before_any_job_runs(changes, words):
    with pytest.raises(ConfigError, match=words):
        load_config({"studies": ["frictions"], "frictions": parse_yaml(changes, "test")}, None)


@pytest.mark.slow
def test_the_likelihood_s_responses_are_those_of_the_whole_economy():
    p = DEFAULTS.parameters.replace(habit=0.6, sigma=2.0, convex_cost=0.2, investment_subsidy=0.1, **SHOCKS)
    ours, solved = likelihood.responses(p, GRIDS), economy(p, GRIDS, ["investment_subsidy", "psi"])
    for column, (name, end, unit) in enumerate(
        (("productivity", "z", 1), ("investment_subsidy", "s", 1), ("psi", "n", p.psi))
    ):
        path = unit * SHOCKS[f"sigma_{end}"] * SHOCKS[f"rho_{end}"] ** np.arange(80)
        theirs = solved.response(**{name: path}).percent
        for row, variable in enumerate(ours.variables):
            assert ours.weights[:, row, column] == approx(theirs[variable][:60], abs=1e-4), (name, variable)


@pytest.mark.slow
def test_planted_shocks_and_habit_come_back_from_one_set_of_jacobians():
    def model(**values):
        return likelihood.responses(DEFAULTS.parameters.model_copy(update=values), GRIDS)

    planted, seen = (
        SHOCKS | {"habit": 0.7},
        dict.fromkeys(["consumption", "investment", "hours"], Observable(growth=True)),
    )
    likelihood._slopes.cache_clear()
    data = simulate(model(**planted), seen, 150, seed=0)
    priors = {name: LogNormal(0.03, 0.05) if "sigma" in name else Beta(0.4, 0.2) for name in planted}
    fit = estimate(
        Posterior(model, Likelihood(data, seen), priors), chains=1, draws=400, starts=1, proposal_draws=300
    )
    assert ((fit.table["mean"] - pd.Series(planted)).abs() < 3.5 * fit.table["sd"]).all()
    assert (fit.table["sd"] < 0.15 * pd.Series(planted)).all()
    assert likelihood._slopes.cache_info().misses == 1


@pytest.mark.slow
def test_the_command_fits_the_plants_itself_and_says_that_its_data_are_a_sample(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    assert main(["estimate", "frictions", f"--configfile={PROJECT / 'config/quick.yaml'}", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["data"] == "sample" and "SAMPLE DATA" in found["notes"][0]
    assert found["posterior"]["habit"]["mean"] == approx(0.5, abs=3 * found["posterior"]["habit"]["sd"])
    assert (
        main(["estimate", "frictions", "--set", "likelihood.models.main.scenario=null", "periods_per_year=4"])
        == 2
    )
    assert "periods_per_year is 4" in capsys.readouterr().err

"""The likelihood's hook: its shortcuts against whole solutions, what it reuses, and planted parameters."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from capdyn.errors import ConfigError
from capdyn.estimation.fit import estimate
from capdyn.estimation.likelihood import simulate
from capdyn.estimation.mode import find_mode
from capdyn.studies.registry import load_config
from capdyn.studies.time_to_build import likelihood as hook
from capdyn.studies.time_to_build import sample
from capdyn.studies.time_to_build.experiments.shares import model_shares, strength
from capdyn.studies.time_to_build.inputs import datasets
from capdyn.studies.time_to_build.model import equilibrium
from capdyn.studies.time_to_build.model.dynamics import unit_responses
from capdyn.studies.time_to_build.model.transmission import VARIABLES, FirmJacobians
from capdyn.studies.time_to_build.settings import STUDY
from capdyn.workflow.likelihood_job import study_model
from capdyn.workflow.likelihood_plan import model_recipe

pytestmark = pytest.mark.slow

PLANTED = {"rho_m": 0.9, "sigma_m": 0.15, "rho_z": 0.85, "sigma_z": 0.02, "sigma": 2.0}
ERRORS = {"consumption_error": 0.2, "consumption_error_persistence": 0.3}
ERRORS |= {"investment_error": 0.9, "investment_error_persistence": -0.2}


@pytest.fixture(scope="module")
def settings(defaults, unlike_the_paper, coarse):
    return defaults.replace(
        parameters=unlike_the_paper.replace(sigma=1.0), numerics=coarse.replace(horizon=200)
    )


@pytest.fixture(scope="module")
def model(settings):
    return study_model(STUDY.name, model_recipe(STUDY, settings, settings.likelihood, "main"))


@pytest.fixture
def solves(monkeypatch):
    calls, solve = [], equilibrium.solve_steady_state
    monkeypatch.setattr(equilibrium, "solve_steady_state", lambda *both: calls.append(both) or solve(*both))
    return calls


@pytest.mark.parametrize("persistence", [0.6, 0.995])
def test_reused_jacobians_give_the_responses_of_an_economy_solved_afresh(model, settings, persistence):
    """At another sigma, and past the Jacobians' horizon of 200."""
    values = PLANTED | {"rho_m": persistence, "rho_z": persistence}
    parameters, solution = model.parameters(values), model.solve(**values)
    afresh = equilibrium.solve_steady_state(parameters, settings.numerics)
    economy = replace(afresh.solved, horizon=400).economy
    assert parameters.psi != settings.parameters.psi
    for column, (shock, sd) in enumerate({"matching": "sigma_m", "productivity": "sigma_z"}.items()):
        changes = economy.first_order({shock: values[sd] * persistence ** np.arange(400)})
        for row, name in enumerate(VARIABLES):
            expected = 100 * changes[name][:250] / economy.steady[name]
            np.testing.assert_allclose(
                solution.weights[:250, row, column], expected, atol=5e-4 * np.abs(expected).max() + 1e-9
            )


def test_only_a_parameter_of_the_firms_solves_them_again(model, solves):
    model.solve(**PLANTED)
    solves.clear()
    for name in PLANTED:
        model.solve(**PLANTED | {name: 0.95 * PLANTED[name]})
    assert not solves
    moved = model.holding({"resale_price": 0.6})
    assert not np.allclose(moved.solve(**PLANTED).weights, model.solve(**PLANTED).weights, rtol=0.01)
    assert len(solves) == 1


def test_stored_jacobians_serve_their_own_firms_alone(steady_state, defaults, solves):
    stored = FirmJacobians.of(steady_state)
    hook.restore({name: np.asarray(array) for name, array in stored.to_arrays().items()})
    p, numerics = steady_state.parameters, steady_state.numerics
    solution = hook.first_order(defaults.replace(parameters=p, numerics=numerics))
    expected = p.sigma_m * unit_responses(steady_state.economy, p, "matching")["investment"][:50]
    np.testing.assert_allclose(solution.pick(["investment"]).weights[:50, 0, 0], expected, atol=1e-6)
    assert not solves
    for change in ({"psi": 2.0}, {"sigma": 1.5}, {"xi_bar": 0.02}, {"constant_fixed_cost": True}):
        assert not stored.serve(p.replace(**change), numerics)
    assert not stored.serve(p, numerics.replace(capital_step=0.02))


@pytest.mark.filterwarnings("ignore::capdyn.errors.CapdynWarning")  # the chain is short
def test_planted_parameters_and_their_variance_share_are_recovered(model):
    truth, solution = PLANTED | ERRORS, model.solve(**PLANTED)
    posteriors = [
        model.posterior(simulate(solution, model.observables, 120, seed, truth)) for seed in range(4)
    ]
    modes = [find_mode(posterior, starts=1) for posterior in posteriors]
    for name, value in truth.items():  # the mean of four errors has an s.d. of a half
        assert abs(np.mean([(mode.values[name] - value) / mode.sd[name] for mode in modes])) < 1.5, name
    for name in ("sigma_m", "sigma_z", "sigma"):  # the data, not the priors, find these
        found = np.mean([mode.values[name] for mode in modes])
        assert abs(found - truth[name]) < abs(model.priors[name].value(0.0) - truth[name]) / 4
    fit = estimate(posteriors[-1], chains=1, draws=200, warm_up=20, starts=1, proposal_draws=100)

    # The error is AR(1) in growth, so the level's error h quarters ahead sums its responses.
    level = (solution.pick(["investment"]).weights[:12, 0] ** 2).sum(axis=0)
    error = (0.9 * np.cumsum((-0.2) ** np.arange(12))) ** 2
    found = model_shares(fit, 0.99).set_index(["variable", "period"]).loc[("investment", 11)]
    assert 0.8 * found["lower"] < 100 * level[0] / (level.sum() + error.sum()) < 1.2 * found["upper"]
    assert found["upper"] < 3 * found["lower"]


@pytest.mark.parametrize("planted", [0.0, 2.0])
def test_a_planted_strength_of_matching_shocks_is_found(model, planted):
    truth, solution = PLANTED | ERRORS, model.solve(**PLANTED)
    weights = solution.weights.copy()
    weights[:, :-1, 0] *= planted  # all but time to build
    posterior = model.posterior(
        simulate(replace(solution, weights=weights), model.observables, 100, 0, truth)
    )
    found = strength(posterior, SimpleNamespace(values=truth))
    assert abs(found["strength"] - planted) < 3 * found["sd"] < 1
    assert (found["investment"] < 1) == (planted == 0)


def test_an_annual_model_is_not_taken_to_quarterly_data(defaults):
    with pytest.raises(ConfigError, match="periods_per_year must be 4"):
        hook.first_order(defaults.for_scenario("khan_thomas"))


def test_the_observed_ratio_is_the_planted_one(model):
    economy = sample.simulate(1)
    series = {f"naics_{name}": economy[name] for name in ("shipments", "orders", "backlog")}
    data = model.data(series | {name: economy[name] for name in ("gdp", "consumption", "investment")})
    growth = 100 * np.log(economy["ratio"].groupby(economy.index.asfreq("Q")).mean()).diff()
    gaps = (data["time_to_build"] - growth)["1969Q1":"2014Q4"]
    assert gaps.std() < 1e-9 and len(gaps) == 184
    assert data.index[0] == pd.Period("1968Q2")


def test_an_observable_may_name_any_publisher_s_series(defaults):
    changed = defaults.replace(likelihood={"observables": {"output": {"series": "INDPRO"}}})
    needs = {need.name: need for need in datasets(changed)["observables"].needs}
    assert "gdp" not in needs
    assert {(option.series, option.frequency) for option in needs["INDPRO"].options} == {
        ("INDPRO", "Q"),
        ("INDPRO", "M"),
    }


def test_removing_the_conjecture_removes_its_estimation_but_a_typo_is_refused():
    def load(changes):
        return load_config({"studies": [STUDY.name], STUDY.name: changes}, None).studies[STUDY.name]

    assert list(load({"scenarios": {"khan_thomas_exponents": None}}).likelihood.models) == ["main"]
    with pytest.raises(ConfigError, match="no such scenario"):
        load({"likelihood": {"models": {"khan_thomas_exponents": {"scenario": "khan"}}}})

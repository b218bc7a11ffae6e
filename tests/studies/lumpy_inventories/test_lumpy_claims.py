"""The paper's experiments by a second route, and verdicts that follow the numbers."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from capdyn import CapdynWarning
from capdyn.errors import SolverError
from capdyn.studies.lumpy_inventories import claims
from capdyn.studies.lumpy_inventories.empirics.cycles import cycle_moments
from capdyn.studies.lumpy_inventories.experiments import measures, variants
from capdyn.studies.lumpy_inventories.experiments.checks import response_gap
from capdyn.studies.lumpy_inventories.experiments.draws import PAPER_QUARTERS, paper_draws
from capdyn.studies.lumpy_inventories.experiments.responses import STEP, chain_step, step_responses
from capdyn.studies.lumpy_inventories.model import dynamics
from capdyn.studies.lumpy_inventories.model.firms import PRICES
from capdyn.studies.lumpy_inventories.model.steady_state import solve_steady_state
from capdyn.studies.lumpy_inventories.parameters import MODELS

PRINTED = [6.83, 9.95, 9.29, 11.68]


@pytest.mark.slow
def test_with_both_prices_fixed_a_step_moves_frictionless_capital_by_its_exact_power(lumpy, coarse):
    p = lumpy.parameters.model("NI2").replace(sigma_z=0.03, rho_z=0.8)
    state = solve_steady_state(p, coarse)
    found = step_responses(replace(state, solved=state.solved.holding(*PRICES)), chain_step(11, 2))
    step = 0.4 * 0.03 / 0.6
    exact = (
        100 * np.expm1(step * 0.8 ** np.arange(1, 9) / (1 - p.theta_k - p.theta_l)) * 0.03 / np.expm1(step)
    )
    np.testing.assert_allclose(found["capital"][1:9], exact, rtol=2e-3)


@pytest.mark.slow
def test_a_small_step_is_linear_and_a_path_that_is_not_found_is_flagged(baseline, monkeypatch):
    assert response_gap(step_responses(baseline, 0.004), dynamics.linear_responses(baseline)) < 2e-3

    def fail(*_):
        raise SolverError("Too far.")

    monkeypatch.setattr(dynamics, "transition_responses", fail)
    with pytest.warns(CapdynWarning, match="No nonlinear path"):
        assert np.isnan(step_responses(baseline, 0.4)["investment"]).all()


@pytest.mark.slow
def test_the_draws_centre_on_the_population_and_spread_like_separate_simulations(baseline):
    responses = dynamics.linear_responses(baseline)
    draws, random = paper_draws({"I1": responses}, seed=0), np.random.default_rng(1)

    def simulate():
        gaps = dynamics.simulate_aggregates(responses, random.standard_normal(PAPER_QUARTERS + 200))[200:]
        return cycle_moments(np.exp(gaps[["output", "consumption"]] / 100))

    separate = pd.DataFrame([simulate() for _ in range(40)])
    population = pd.Series(dynamics.population_moments(responses))
    np.testing.assert_allclose(draws[population.index].mean(), population, rtol=0.025)
    np.testing.assert_allclose(draws[separate.columns].std(), separate.std(), rtol=0.35)


def test_the_draws_recover_a_planted_forecast_rule():
    shock = 0.9 ** np.arange(300)
    capital = np.append(0, np.convolve(0.2 * shock, 0.7 ** np.arange(300))[:299])
    paths = {"tfp": shock, "capital": capital, "inventories": np.append(capital[1:], 0)}
    paths |= {"consumption": 0.5 * capital + 0.3 * shock, "relative_price": -capital - 0.1 * shock}
    found = paper_draws({"I1": paths}, seed=0, draws=2).iloc[0]
    planted = {"capital: capital": 0.7, "inventories: productivity": 0.2, "marginal_utility: capital": -0.5}
    assert found[list(planted)].tolist() == pytest.approx(list(planted.values()))
    assert found["relative_price: r_squared"] == pytest.approx(1)


def impacts(**changes):
    """The printed impacts by every method, but for those changed."""
    by_method = dict.fromkeys(measures.GENERAL, PRINTED)
    by_method |= dict.fromkeys(["q fixed", "q fixed, step"], (10, 14.1, 10, 13.3)) | changes
    rows = [
        (method, model, 0, value, stocks)
        for method, values in by_method.items()
        for model, value, stocks in zip(MODELS, values, (0.32, 0.24, 0, 0), strict=True)
    ]
    return pd.DataFrame(rows, columns=["method", "model", "quarter", "investment", "inventory_investment"])


@pytest.mark.parametrize(
    ("changes", "verdicts"),
    [
        ({}, [True, True, True]),
        ({"rich": [10, 11, 10, 12]}, [False, True, True]),
        ({STEP: [10, 19, 10, 12.6]}, [False, True, True]),
        ({"q fixed, step": [10, 16, 10, 13]}, [True, True, False]),
    ],
)
def test_the_main_verdicts_follow_the_impacts(changes, verdicts):
    assert [judgement.holds for judgement in claims.main_result(impacts(**changes))] == verdicts


@pytest.mark.parametrize(("noise", "holds"), [(0.001, True), (0.1, False)])
def test_an_effect_within_its_errors_does_not_hold(noise, holds):
    moments = {"investment_autocorr": [0.75, 0.61, 0.68, 0.64], "consumption_sd": [0.72, 0.71, 0.84, 0.82]}
    summary = pd.DataFrame(moments, list(MODELS))
    draws = pd.concat(dict.fromkeys(range(30), summary), names=["draw", "model"])
    draws += noise * np.random.default_rng(0).standard_normal(draws.shape)
    assert [each.holds for each in claims.unconditional(summary, draws.reset_index())] == [holds, holds]


def test_robustness_needs_the_swap_only_where_the_printed_costs_reverse_it():
    def judged(**cases):
        frames = {
            case: pd.concat(
                impacts(**{STEP: values}).loc[lambda rows: rows["method"] == STEP].assign(reading=reading)
                for reading, values in readings.items()
            )
            for case, readings in {measures.BASELINE: {variants.CONFIGURED: PRINTED}, **cases}.items()
        }
        found = claims.robustness(measures.case_dampening(frames, impacts()))
        return [(each.holds, each.reading) for each in found]

    assert judged() == [(None, "")]
    assert judged(other={variants.CONFIGURED: PRINTED}) == [(True, "")]
    reversed_as_printed = {variants.CONFIGURED: PRINTED, variants.UNSWAPPED: [10, 9, 10, 12]}
    assert judged(other=reversed_as_printed) == [(False, ""), (True, claims.SWAPPED)]

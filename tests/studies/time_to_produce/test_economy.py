from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capdyn.errors import ConfigError, SolverError
from capdyn.solvers.dynamic_model.model import impulse_responses
from capdyn.solvers.perturbation import perturb
from capdyn.studies.solve import solve as solve_study
from capdyn.studies.time_to_produce.experiments import comparisons
from capdyn.studies.time_to_produce.model.economy import SHOCK, Economy
from capdyn.studies.time_to_produce.model.methods import solve_economy
from capdyn.studies.time_to_produce.model.steady_state import steady_state
from capdyn.studies.time_to_produce.parameters import ASSUMED, METHODS
from capdyn.studies.time_to_produce.solve import solve

BROCK_MIRMAN = {"h": 0, "d": 0, "omega": 0, "delta": 1, "psi": 1, "xi": None}


@given(
    h=st.integers(0, 4),
    d=st.integers(0, 4),
    beta=st.floats(0.9, 0.999),
    omega=st.floats(0.001, 0.9),
    eta=st.floats(0, 3),
    tau=st.floats(1, 5),
)
def test_steady_state_meets_the_printed_equations(shipped, **changes):
    p = shipped.parameters.replace(**changes)
    s = steady_state(p)
    output, ratio = (s.K ** (1 - p.omega) * s.W**p.omega) ** p.alpha, s.W / s.K
    earned = p.alpha * (1 - p.omega) * output / s.K - p.eta / p.tau * (1 - p.tau) * ratio**p.tau
    wear = p.delta * sum(p.beta**i for i in range(1, p.d + 2)) / (p.d + 1)
    assert p.beta * (1 + p.alpha * p.omega * output / s.W) == pytest.approx(1 + p.eta * ratio ** (p.tau - 1))
    assert s.q == pytest.approx(p.beta ** (p.d + 1) * earned / (1 - p.beta + wear))
    assert pytest.approx(output - p.delta * s.K - p.eta / p.tau * ratio**p.tau * s.K) == s.C


@pytest.mark.slow
@pytest.mark.parametrize("omega", [0, 0.2])
def test_every_pair_of_delays_has_a_stable_solution_with_the_price_identity(shipped, omega):
    for h, d in product(range(5), repeat=2):
        economy = Economy(shipped.parameters.replace(h=h, d=d, omega=omega, sigma=1e-4))
        solution = perturb(economy.model, 2)
        now = economy.period(solution.simulate(np.random.default_rng(0).standard_normal((1, 50, 1))))
        np.testing.assert_allclose(economy.value_of_assets(now), now.P, rtol=1e-8)
        capital = impulse_responses(solution, SHOCK, 6)["capital"]
        assert np.flatnonzero(np.abs(capital) > 1e-12)[0] == h


@pytest.mark.parametrize("method", METHODS)
def test_brock_and_mirman_in_closed_form(small, method):
    settings = small.replace(parameters=BROCK_MIRMAN | {"gamma": 12, "rho": 0.9, "sigma": 0.03})
    p, solution = settings.parameters, solve(settings, method, 0)
    t = np.arange(settings.numerics.horizon) + 1
    expected = 100 * p.sigma * (1 - p.alpha) * (p.rho**t - p.alpha**t) / (p.rho - p.alpha)
    for name in ("output", "consumption", "investment", "capital"):
        np.testing.assert_allclose(solution.irf[name], expected, atol=1e-5)
    assert solution.steady_state["capital"] == pytest.approx((p.alpha * p.beta) ** (1 / (1 - p.alpha)))
    # The kernel and the return are log-normal, so the log premium is their covariance.
    impact = (1 - p.alpha) * p.sigma
    utility = impact * (1 - p.beta) / (1 - p.beta * p.rho) / (1 - p.alpha * p.beta)
    premium = 0 if method == "linear" else 400 * impact * (impact + (p.gamma - 1) * utility) / p.beta
    assert solution.moments["dividend_premium"] == pytest.approx(premium, rel=5e-3, abs=1e-9)


@pytest.mark.slow
def test_main_model_is_accurate_by_projection(shipped, small):
    solution = solve(shipped.replace(simulation=small.simulation.model_dump()), "projection", 3)
    for name in ("euler", "pricing", "price_identity"):
        assert solution.accuracy[f"{name}_error_max"] < 1e-5
    assert solution.accuracy["wealth_identity_error_max"] < 1e-4
    third = solve(small, "order3", 3)
    for name in ("dividend_premium", "risk_free_mean", "investment_growth_sd"):
        assert solution.moments[name] == pytest.approx(third.moments[name], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("sigma", "degree"), [(0.001, 2), (0.02, 5)])
def test_a_benchmark_gets_a_higher_degree_only_where_it_is_rough(small, monkeypatch, sigma, degree):
    monkeypatch.setattr(comparisons, "BENCHMARKS", ["Benchmark 1"])
    numerics = small.numerics.replace(degree=None, max_unknowns=300)
    (found,) = comparisons.by_benchmark(
        small.parameters.replace(sigma=sigma), numerics, small.simulation, 0
    ).values()
    assert found.accuracy["degree"] == degree


def test_capital_is_the_whole_firm_without_delays_or_inventories(small):
    moments = solve(small.replace(parameters={"h": 0, "d": 0, "omega": 0}), "projection", 0).moments
    for moment in ("premium", "return_sd"):
        assert moments[f"investment_{moment}"] == pytest.approx(moments[f"dividend_{moment}"], rel=1e-3)


@pytest.mark.slow
def test_simulated_levels_obey_the_accounts(small):
    p = small.parameters.replace(build_weights=[0.5, 0.2, 0.3])
    x = solve_economy(p, small.numerics, small.simulation, "projection", 0).aggregates().loc[0]
    in_use = x["capital"].shift(p.d + 1)
    output = (
        x["tfp"] ** (1 - p.alpha) * (in_use ** (1 - p.omega) * x["inventories"].shift() ** p.omega) ** p.alpha
    )
    holding = p.eta / p.tau * (x["inventories"] / in_use) ** p.tau * in_use
    spending = sum(w * x["projects"].shift(i) for i, w in enumerate(p.w))
    np.testing.assert_allclose(x["output"][3:], output[3:])
    np.testing.assert_allclose(x["sales"][3:], (x["consumption"] + spending + holding)[3:])


@pytest.mark.parametrize("name", ["psi", "gamma", "xi"])
def test_unit_elasticities_are_limits(shipped, name):
    at, near = (perturb(Economy(shipped.parameters.replace(**{name: x})).model, 3) for x in (1, 1 + 1e-9))
    np.testing.assert_allclose(at.outcomes, near.outcomes, atol=1e-6)


@pytest.mark.slow
def test_without_risk_nothing_moves(small):
    solution = solve(small.replace(parameters={"sigma": 0}), "projection", 0)
    assert np.abs(solution.irf["output"]).max() < 1e-10
    assert solution.moments["risk_free_mean"] == pytest.approx(400 * (1 / 0.99 - 1))
    assert solution.to_dict()["moments"]["sharpe_ratio"] is None


def test_too_much_risk_is_an_error_with_advice(small):
    with pytest.raises(SolverError, match="Lower sigma"):
        solve(small.replace(parameters={"sigma": 0.5, "h": 0, "d": 0}), "projection", 0)


@pytest.mark.slow
def test_projection_reaches_high_risk_and_risk_aversion_together(small):
    risky = small.replace(parameters={"gamma": 50, "sigma": 0.03}, numerics={"degree": 2})
    projected, third = (solve(risky, method, 1) for method in ("projection", "order3"))
    assert projected.accuracy["euler_error_mean"] < min(1e-3, third.accuracy["euler_error_mean"] / 10)
    assert "perturbation is rough" in third.notes[-1]


def test_a_delay_alone_can_be_set_and_any_scenario_is_labelled(tmp_path):
    config = {"time_to_produce": {"scenarios": {"mine": {"parameters": {"d": 1}}}}}
    changes = {"h": 3, "simulation.economies": 2}
    solution = solve_study("time_to_produce", "mine", "linear", changes, config, tmp_path)
    assert ASSUMED in solution.notes
    assert solution.steady_state["q"] == pytest.approx(np.mean(0.99 ** -np.arange(4.0)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parameters": {"h": 5}}, "parameters.h"),
        ({"parameters": {"build_weights": [0.5, 0.5]}}, "build_weights has 2 entries"),
        ({"parameters": {"use_weights": [1, 1, 1]}}, "use_weights must sum to 1"),
        ({"parameters": {"alpha": 0.9999}}, "alpha"),
        ({"numerics": {"degree": 7}}, "numerics.degree"),
        ({"simulation": {"economies": 10_000}}, "the limit is"),
    ],
)
def test_bad_settings_are_named(small, changes, message):
    with pytest.raises(ConfigError, match=message):
        solve(small.replace(**changes), "projection", 0)

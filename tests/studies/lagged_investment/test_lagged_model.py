"""The firm's problem against closed forms, identities and a brute-force solution."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from capdyn.errors import CapdynWarning, ConfigError, SolverError
from capdyn.firms import Firms, Grid, equilibrium
from capdyn.firms.panel import simulate_panel
from capdyn.studies.lagged_investment.experiments import checks
from capdyn.studies.lagged_investment.model import firm, panel
from capdyn.studies.lagged_investment.model.linear import linear_model, linear_paths
from capdyn.studies.lagged_investment.model.moments import moments_with_errors, pooled_moments
from capdyn.studies.lagged_investment.model.panel import solve_and_simulate
from capdyn.studies.lagged_investment.model.summary import bellman_error, responses, summarise
from capdyn.studies.lagged_investment.parameters import Simulation
from capdyn.studies.solve import solve

pytestmark = pytest.mark.slow

FEW = Simulation(firms=200, years=20, burn_in=60)
ELSEWHERE = {"xi": 2.0, "beta": 0.9, "delta": 0.2, "gamma": 1.01, "capital_exponent": 0.6, "omega": 0.15}
NO_SHOCKS = {"regime_gap": 0, "spread_low": 0, "spread_high": 0}


def run(shipped, simulation=FEW, **changes):
    return solve_and_simulate(shipped.parameters.replace(**changes), shipped.numerics, simulation, 1)


def test_the_chain_is_table_4(shipped):
    chain = firm.shock_chain(shipped.parameters)
    assert_allclose(chain.states, [0.7296, 1.0447, 1.3598, 0.5795, 1.2550, 1.9305], atol=2e-4)
    assert_allclose(chain.transition[2], [0.0449, 0.3179, 0.5627, 0.0744, 0, 0], atol=1e-4)
    assert_allclose(chain.transition[4], [0, 0, 0.0323, 0.1662, 0.6353, 0.1662], atol=1e-4)
    shares = firm.state_shares(chain.transition)
    assert_allclose(shares @ chain.transition, shares)
    states = run(shipped, Simulation(firms=4000, years=30, burn_in=60))[1].high_regime
    assert (states[1:] != states[:-1]).mean() == pytest.approx(
        firm.switching_rate(chain.transition), abs=2e-3
    )


def test_the_model_columns_of_table_1():
    moments = solve("lagged_investment").moments
    printed = {"q": (1.181, 0.309, 0.834), "investment_rate": (0.152, 0.054, 0.566)}
    for ratio, values in (printed | {"cash_flow_rate": (0.170, 0.072, 0.497)}).items():
        assert_allclose(
            [moments[f"{ratio}_{name}"] for name in ("mean", "sd", "autocorr")], values, rtol=0.05
        )


@pytest.mark.parametrize(
    "changes",
    [
        {},
        ELSEWHERE,
        {"omega": 0, "xi": 0, "q_definition": "opening_capital"},
        {"q_definition": "closing_capital"},
    ],
)
def test_without_shocks_firms_stay_in_the_steady_state(shipped, changes):
    policy, firms = run(shipped, **NO_SHOCKS, **changes)
    p, steady = policy.parameters, firm.steady_state(policy.parameters)
    for name in ("capital", "investment", "output", "value", "q"):
        assert_allclose(getattr(firms, name), steady[name], rtol=1e-3)
    assert np.isnan(pooled_moments(firms)["investment_rate_autocorr"])
    # The first-order conditions of the problem before flexible capital is substituted out.
    h, alpha = steady["flexible_capital"], p.capital_exponent * (1 - p.omega)
    k = steady["capital"] - h
    assert steady["output"] == pytest.approx(k**alpha * h**p.omega / firm.profit_constant(p))
    assert p.beta * (alpha * steady["output"] / k + 1 - p.delta) == pytest.approx(1)
    assert p.omega * steady["output"] == pytest.approx(h * p.gamma * (1 - p.beta * (1 - p.delta)))
    assert steady["value"] * (1 - p.discount) == pytest.approx(steady["cash_flow"] - steady["investment"])


def test_the_fixed_cost_moves_value_and_nothing_else(shipped):
    (policy, dear), (_, free) = run(shipped), run(shipped, fixed_cost=0)
    p = policy.parameters
    assert_allclose(dear.investment, free.investment)
    assert_allclose(free.value - dear.value, p.fixed_cost / (1 - p.discount))


def test_value_is_the_present_value_of_dividends(shipped):
    policy, firms = run(shipped, Simulation(firms=1500, years=120, burn_in=60), **ELSEWHERE, fixed_cost=0)
    discounts = policy.parameters.discount ** np.arange(120)
    gaps = discounts @ (firms.cash_flow - firms.investment) / firms.value[0] - 1
    assert abs(gaps.mean()) < 3 * stats.sem(gaps) < 0.02


def test_the_solution_agrees_with_brute_force_across_the_jump(shipped):
    """Value iteration on the paper's equations, with investment on a grid and capital interpolated."""
    policy, _ = run(shipped, beta=0.8, delta=0.2, omega=0, xi=1.5, capital_exponent=0.7, regime_gap=0.25)
    p, problem = policy.parameters, policy.problem
    k = np.exp(np.linspace(problem.capital.low, problem.capital.high, 50))
    i = p.replacement_rate * np.exp(np.linspace(problem.investment.low, problem.investment.high, 70))
    installed = i * (1 - p.xi * (p.gamma * i / i[:, None] - p.gamma) ** 2)
    following = (installed + (1 - p.delta) * k[:, None, None]) / p.gamma
    place = np.interp(following, k, np.arange(len(k))).clip(max=len(k) - 1.000001)
    below, weight = place.astype(int), place % 1
    costs, choice = np.where(following < k[0], np.inf, i), np.arange(len(i))
    flow = p.user_cost / p.capital_exponent * firm.relative_shocks(p)[:, None] * k**p.capital_exponent
    values = np.zeros((6, len(k), len(i)))
    for _ in range(45):
        w = p.discount * np.tensordot(policy.transition, values, 1)
        options = (1 - weight) * w[:, below, choice] + weight * w[:, below + 1, choice] - costs
        values = flow[..., None] + options.max(axis=3)
    investment, ours = policy.choose(np.repeat(k[5:35], 45), np.tile(i[:45], 30))
    brute = i[options.argmax(axis=3)][:, 5:35, :45]
    assert (np.diff(np.log(brute), axis=2) < -0.3).any()
    assert_allclose(ours, values[:, 5:35, :45].reshape(6, -1), rtol=0.004)
    assert np.mean(np.abs(np.log(investment / brute.reshape(6, -1))) < 0.08) > 0.98


@pytest.mark.parametrize("changes", [{}, ELSEWHERE | {"rho": 0.3, "investment_floor": 0.7}])
def test_the_fast_stage_agrees_with_the_plain_declaration(shipped, changes):
    policy, firms = run(shipped, shipped.simulation, **changes)
    declared = firm.declare(policy.parameters, shipped.numerics, partial(Firms, grid=Grid(second_nodes=100)))
    solved = equilibrium([declared]).firms()
    plain = simulate_panel(solved, 2000, 23, seed=2, burn_in=60)
    state = np.abs(plain.productivity[:, -1, None] - solved.layout.chain.states).argmin(axis=1)
    investment, value = np.array(policy.choose(plain.capital[:, -1], plain.investment[:, -2]))[
        :, state, range(2000)
    ]
    assert np.quantile(np.abs(investment / plain.investment[:, -1] - 1), 0.9) < 0.005
    assert_allclose(value, plain.value[:, -1], rtol=0.003)
    rate = (firms.investment - firms.flexible_investment) / (firms.capital - firms.flexible_capital)
    ours = rate.mean(), rate.std(), np.corrcoef(rate[1:].ravel(), rate[:-1].ravel())[0, 1]
    for name, moment in zip(("investment_rate_mean", "investment_rate_sd", "persistence"), ours, strict=True):
        assert abs(moment - plain.moments[name]) < 3 * np.sqrt(2) * plain.moments.errors[name]


def test_a_seed_gives_the_same_shocks_whatever_the_burn_in(shipped):
    short, long = (run(shipped, FEW.replace(burn_in=years), xi=xi)[1] for years, xi in ((200, 1), (260, 3)))
    assert (short.states == long.states).mean() > 0.99
    assert np.corrcoef(short.q.ravel(), long.q.ravel())[0, 1] > 0.95


def test_simulation_errors_match_the_spread_over_seeds(shipped):
    policy = run(shipped)[0]
    histories = (panel.follow_policy(policy, panel.uniforms(300, 79, seed), 21) for seed in range(150))
    found = [moments_with_errors(panel.accounts(policy, each)) for each in histories]
    for name in found[0]:
        error = np.sqrt(np.mean([each.errors[name] ** 2 for each in found]))
        assert error == pytest.approx(np.std([each[name] for each in found], ddof=1), rel=0.25), name


def test_a_moment_that_a_few_firms_decide_is_noted(shipped):
    policy, firms = run(shipped, shipped.simulation)
    solution = summarise(policy, firms)
    assert solution.moment_errors.keys() == solution.moments.keys()
    assert not any("decide" in note for note in solution.notes)
    firms.q[3, 7] = 200
    with pytest.warns(CapdynWarning, match="firms decide q_sd"):
        assert "q_skewness" in summarise(policy, firms).notes[0]


@pytest.mark.parametrize("changes", [{}, ELSEWHERE])
def test_the_accuracy_checks_pass(shipped, changes):
    p = shipped.parameters.replace(**changes)
    found = checks.accuracy_checks(p, shipped.numerics, shipped.simulation, 1)
    assert [check for check in found if not check.value <= check.limit] == []


def test_a_grid_that_starts_too_small_is_widened(shipped, monkeypatch):
    expected = pooled_moments(run(shipped)[1])
    monkeypatch.setattr(f"{panel.__package__}.policy.first_ranges", lambda *_: ((-0.22, 0.3), (-0.2, 0.3)))
    assert pooled_moments(run(shipped)[1]) == pytest.approx(expected, rel=0.01, abs=0.02)
    monkeypatch.setattr(panel, "_MAX_WIDENINGS", 1)
    with pytest.raises(SolverError, match="grid's edge"):
        run(shipped)


@settings(max_examples=15)
@given(
    xi=st.floats(0, 20),
    rho=st.floats(-0.5, 0.95),
    switch_middle=st.floats(0, 0.3),
    omega=st.floats(0, 0.3),
    capital_exponent=st.floats(0.3, 0.88),
    investment_floor=st.sampled_from([0, 0.1, 0.33, 0.8]),
)
def test_far_from_the_paper_the_firm_obeys_its_constraints(shipped, **changes):
    policy, firms = run(shipped, **changes)
    p = policy.parameters
    k, i = firms.capital - firms.flexible_capital, firms.investment - firms.flexible_investment
    installed = i[1:-1] * (1 - p.xi * (p.gamma * i[1:-1] / i[:-2] - p.gamma) ** 2)
    assert_allclose(p.gamma * k[2:], installed + (1 - p.delta) * k[1:-1], rtol=1e-9)
    assert i.min() >= p.investment_floor * p.replacement_rate * firm.steady_capital(p) * (1 - 1e-9)
    assert bellman_error(policy, firms) < 1e-3


def test_pooled_moments_agree_with_scipy(shipped):
    firms = run(shipped)[1]
    moments, q = pooled_moments(firms), firms.q
    assert moments["q_skewness"] == pytest.approx(stats.skew(q, axis=None))
    assert moments["q_autocorr"] == pytest.approx(stats.pearsonr(q[1:].ravel(), q[:-1].ravel())[0])
    assert moments["q_sd_high"] == pytest.approx(q[firms.states > 2].std())
    assert moments["q_mean_low"] == pytest.approx(q[firms.states <= 2].mean())


def test_section_3_regressions_return_the_closed_forms(shipped):
    p = shipped.parameters.replace(**ELSEWHERE)
    paths, model = linear_paths(p, np.random.default_rng(0).standard_normal(50)), linear_model(p)
    rate = paths["investment_rate"].to_numpy()
    for name, slope in (("cash_flow_rate", model.cash_flow), ("q", model.q)):
        fit = np.linalg.lstsq(np.column_stack([rate[:-1], paths[name][1:]]), rate[1:])[0]
        assert_allclose(fit, [1 - p.delta, slope])
    assert linear_model(p.replace(rho=0)).cash_flow == 0


def test_capital_responds_a_year_after_the_shock(shipped):
    paths = responses(run(shipped, omega=0)[0], FEW, 0)
    assert paths["capital"][0] == 0 < paths["capital"][1]
    assert paths["output"][0] == pytest.approx(paths["tfp"][0], rel=0.2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"beta": 0.98}, "beta x gamma"),
        ({"spread_low": 0.95}, "spread_low"),
        ({"xi": -1}, "xi"),
        ({"simulation.firms": 900_000}, "firms x years"),
        ({"numerics.capital_nodes": 10**6}, "capital_nodes"),
        ({"omega": 0.9, "capital_exponent": 0.99}, "capital_exponent"),
    ],
)
def test_bad_settings_are_named(changes, message):
    with pytest.raises(ConfigError, match=message):
        solve("lagged_investment", changes=changes)

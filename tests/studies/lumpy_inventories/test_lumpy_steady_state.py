import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize, minimize_scalar

from capdyn.errors import ConfigError, SolverError
from capdyn.studies.lumpy_inventories.model.calibration import calibrate
from capdyn.studies.lumpy_inventories.model.dynamics import linear_solution
from capdyn.studies.lumpy_inventories.model.firm_years import annual_statistics, simulate_panel
from capdyn.studies.lumpy_inventories.model.stationary_summary import cohorts
from capdyn.studies.lumpy_inventories.model.steady_state import solve_steady_state
from capdyn.studies.lumpy_inventories.parameters import CALIBRATED, Targets

pytestmark = pytest.mark.slow


def life_of_a_cohort(flows, exits, value, beta, bound):
    """A firm's worth on adjusting, and its hazards, if adjusting at age j is worth exits[j] + value."""
    worth, hazards = exits[-1] + value - bound / 2, np.ones(len(flows))
    for age in reversed(range(len(flows))):
        idle = flows[age] + beta * worth
        gain = exits[age] + value - idle
        hazards[age] = min(max(gain / bound, 0), 1)
        worth = idle + hazards[age] * gain - bound * hazards[age] ** 2 / 2
    return worth, hazards


def cohort_masses(hazards):
    survival = np.cumprod(np.append(1, 1 - hazards[:-1]))
    return survival / survival.sum()


def test_capital_agrees_with_a_solution_by_vintages_without_a_grid(baseline):
    p, levels = baseline.parameters, baseline.levels
    price, ages = levels["marginal_utility"], np.exp(-p.log_decay * np.arange(150))

    def plan(target, value):
        profit = (1 - p.theta_l) * levels["revenue_scale"] * (target * ages) ** p.capital_elasticity
        exits = profit + price * (1 - p.delta) * target * ages
        worth, hazards = life_of_a_cohort(profit, exits, value, p.beta, p.labor_disutility * p.zeta_bar)
        return p.beta * worth - price * p.gamma * target, hazards

    value = 0.0
    for _ in range(12):
        best = minimize_scalar(lambda k, v=value: -plan(k, v)[0], bounds=(0.5, 3), options={"xatol": 1e-8})
        slope = (plan(best.x, value + 1e-6)[0] + best.fun) / 1e-6
        value += (-best.fun - value) / (1 - slope)
    masses = cohort_masses(plan(best.x, value)[1])
    assert levels["capital"] == pytest.approx(masses @ (best.x * ages), rel=1e-4)
    assert baseline.aggregates["adjusting_share"] == pytest.approx(masses[0], rel=1e-4)


@pytest.mark.parametrize("epsilon_bar", [0.458, 0.09])
def test_inventories_agree_with_a_directly_optimised_plan(lumpy, epsilon_bar):
    state = solve_steady_state(lumpy.parameters.replace(epsilon_bar=epsilon_bar), lumpy.numerics)
    p, levels = state.parameters, state.levels
    cost, profit = levels["materials_cost"], (1 - p.theta_n) * levels["sales_scale"]

    def plan(roots, value):
        """`roots` are the square roots of the materials used at each age, the quarter of the order first."""
        uses = np.append(roots**2, np.zeros(25))
        opening = np.cumsum(uses[::-1])[::-1]
        flows = profit * uses**p.materials_elasticity
        flows -= levels["marginal_utility"] * p.storage_cost * (opening - uses)
        bound = p.labor_disutility * epsilon_bar
        worth, hazards = life_of_a_cohort(flows[1:], cost * opening[1:], value, p.beta, bound)
        return flows[0] - cost * opening[0] + p.beta * worth, cohort_masses(hazards) @ opening[1:]

    outcomes = []
    for quarters in (2, 3, 4, 10):
        roots, value = np.sqrt(0.5 * 0.7 ** np.arange(quarters)), 15.0
        for _ in range(5):
            best = minimize(lambda x, v=value: -plan(x, v)[0], roots, tol=1e-6)
            roots, slope = best.x, (plan(best.x, value + 1e-6)[0] + best.fun) / 1e-6
            value += (-best.fun - value) / (1 - slope)
        outcomes.append((value, plan(roots, value)[1]))
    assert levels["inventories"] == pytest.approx(max(outcomes)[1], rel=2e-3)


@settings(max_examples=15, deadline=None)
@given(
    beta=st.floats(0.95, 0.995),
    delta=st.floats(0.01, 0.08),
    theta_l=st.floats(0.3, 0.65),
    zeta_bar=st.just(0.0) | st.floats(0.001, 1),
    epsilon_bar=st.just(0.0) | st.floats(0.01, 2),
    sigma_idiosyncratic=st.sampled_from([0.0, 0.03]),
)
def test_markets_clear_and_stocks_are_stationary(lumpy, coarse, **changes):
    state = solve_steady_state(lumpy.parameters.replace(**changes), coarse)
    p, found = state.parameters, state.aggregates
    assert found["output"] == pytest.approx(found["consumption"] + found["investment"], rel=1e-7)
    assert found["materials_output"] == pytest.approx(found["materials_used"], rel=1e-7)
    assert found["investment"] == pytest.approx((p.gamma - 1 + p.delta) * found["capital"], rel=1e-7)
    for firms in (state.capital_firms, state.inventory_firms):
        assert firms.distribution.min() > -1e-12
        assert firms.distribution.sum() == pytest.approx(1)


def test_firms_run_out_when_they_are_sure_to_order_next_quarter(lumpy, coarse):
    state = solve_steady_state(lumpy.parameters.replace(epsilon_bar=0.04), coarse)
    assert state.inventory_firms.distribution[0, 0] > 0.4
    assert state.solved.cells("final")["adjusting"][0] == 1


def test_where_stocks_begin_to_pay_firms_divide_between_two_plans(lumpy, coarse):
    solution = linear_solution(solve_steady_state(lumpy.parameters.replace(epsilon_bar=0.023), coarse))
    assert 0.6 < solution.steady_state["stock_out_share"] < 0.95
    assert solution.accuracy["steady_state_excess_demand"] < 1e-7
    assert "indifferent" in solution.notes[0]


def test_cohorts_add_up_to_the_distributions(baseline):
    for sector, rows in cohorts(baseline).groupby("sector"):
        assert rows["mass"].sum() == pytest.approx(1, abs=1e-4)
        assert rows["mass"] @ rows["stock"] == pytest.approx(baseline.levels[sector], rel=1e-4)


@pytest.mark.parametrize("sigma", [0.0, 0.03])
def test_the_spike_share_is_that_of_a_simulated_panel(lumpy, coarse, sigma):
    firms = solve_steady_state(lumpy.parameters.replace(sigma_idiosyncratic=sigma), coarse).capital_firms
    years = simulate_panel(firms, 60_000, 4, seed=1).groupby("firm")
    spikes = years["investment"].sum() > 0.2 * years["capital"].first()
    assert spikes.mean() == pytest.approx(annual_statistics(firms)["spike_share"], abs=0.006)


def test_calibration_recovers_planted_parameters(lumpy, coarse):
    planted = lumpy.parameters.replace(
        labor_disutility=2.4, theta_m=0.48, storage_cost=0.016, epsilon_bar=0.6, zeta_bar=0.3, sigma_z=0.01
    )
    solution = linear_solution(solve_steady_state(planted, coarse))
    values = {**solution.steady_state, **solution.moments}
    found = calibrate(
        lumpy.parameters, coarse, Targets(**{name: values[name] for name in Targets.model_fields})
    )
    for name in CALIBRATED:
        assert getattr(found, name) == pytest.approx(getattr(planted, name), rel=0.02), name


def test_unreachable_targets_are_an_error(lumpy, coarse):
    with pytest.raises(SolverError):
        calibrate(lumpy.parameters, coarse, lumpy.targets.replace(labor_share=0.05))


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"theta_n": 0.5}, "theta_m"),
        ({"theta_l": 0.8}, "theta_k"),
        ({"theta_l": 0.75}, "zeta_bar"),
        ({"zeta_bar": -1}, "zeta_bar"),
        ({"delta": 0, "gamma": 1}, "delta"),
    ],
)
def test_impossible_parameters_are_refused_by_name(lumpy, changes, named):
    with pytest.raises(ConfigError, match=named):
        lumpy.parameters.replace(**changes)


def test_grids_over_the_limit_are_refused(lumpy):
    numerics = lumpy.numerics.replace(capital_step=2e-4, productivity_nodes=101)
    with pytest.raises(ConfigError, match="grid is too large"):
        solve_steady_state(lumpy.parameters.replace(sigma_idiosyncratic=0.5), numerics)

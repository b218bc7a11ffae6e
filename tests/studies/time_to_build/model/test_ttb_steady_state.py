import numpy as np
import pytest
from golden_section import golden_section_maximum
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.interpolate import CubicSpline

from capdyn.errors import ConfigError, DataError
from capdyn.firms.delivery import waiting_nodes
from capdyn.studies.time_to_build.experiments.summed_rates import summed_rate_moments
from capdyn.studies.time_to_build.model.accuracy import residual_checks
from capdyn.studies.time_to_build.model.equilibrium import SteadyState, solve_steady_state
from capdyn.studies.time_to_build.model.panel import simulate_panel

pytestmark = pytest.mark.slow


def failed(checks):
    return [row for row in checks if not row.value <= row.limit]


def test_the_value_solves_the_paper_s_bellman_equation(steady_state):
    """Sum over every wait, with cubic splines, golden-section search and prices in levels."""
    model, firms, levels = steady_state.parameters, steady_state.firms, steady_state.aggregates
    unit, price = steady_state.markets.capital_unit, levels["consumption"] ** -model.sigma
    q, wage = model.mu_m * (model.phi / (1 - model.phi)) ** (model.eta - 1), model.psi / price
    (log_x, transition), nodes, cells = firms.layout.chain, firms.layout.k, steady_state.solved.cells()
    value, mass = (cells[name].to_numpy().reshape(len(log_x), -1) for name in ("value", "mass"))
    for row in (len(log_x) // 4, len(log_x) // 2, 3 * len(log_x) // 4):
        columns = np.flatnonzero(mass[row] > 1e-3 * mass[row].max())
        k = nodes[columns]
        chances = [np.linalg.matrix_power(transition, s)[row] for s in range(41)]
        future = [CubicSpline(nodes, chance @ value) for chance in chances]

        def cash_flow(s, k=k, chances=chances):
            technology = np.exp(log_x)[:, None] * (model.decay**s * k) ** model.alpha
            labour = (model.nu * technology / wage) ** (1 / (1 - model.nu))
            return chances[s] @ (technology * labour**model.nu - wage * labour)

        def waiting(order, k=k, future=future, cash_flow=cash_flow):
            total = 0
            for s in range(40):
                traded = order * np.where(order < 0, 1 - model.delta, 1) ** s
                after = ((1 - model.delta) ** (s + 1) * k + traded) / model.gamma ** (s + 1)
                bill = np.where(order < 0, model.resale_price, 1) * traded / model.gamma**s
                delivery = model.beta * future[s + 1](np.maximum(after, nodes[0])) - bill
                total += (model.beta * (1 - q)) ** s * (cash_flow(s) + q * delivery)
            return total

        order, best = golden_section_maximum(waiting, -0.7 * k, 8 * k, shrink=1e-6)
        idle = cash_flow(0) + model.beta * future[1](model.decay * k)
        dearest = model.xi_bar * wage / model.phi / (1 - model.beta * (1 - q))
        chance = np.clip((best - idle) / dearest, 0, 1)
        expected = idle + chance * (best - idle - dearest * chance / 2)
        np.testing.assert_allclose(value[row, columns], expected, rtol=2e-5)
        smoothed = np.where(
            chance > 0.95, 0.01, 0.004
        )  # where all begin to order, a node stands for its cell
        assert (np.abs(steady_state.policy.chance[row, columns] - chance) < smoothed).all()
        solved = unit * steady_state.policy.order[row, columns]
        assert (np.abs(solved - order) / (k + order))[chance > 0].max() < 0.003


@settings(max_examples=8)
@given(
    st.fixed_dictionaries(
        {
            "sigma": st.floats(0.5, 4),
            "mu_m": st.floats(0.3, 0.75),
            "phi": st.floats(0.45, 0.7),
            "delta": st.floats(0.01, 0.05),
            "sigma_x": st.floats(0.02, 0.08),
            "xi_bar": st.floats(0.001, 0.1),
            "resale_price": st.floats(0, 1),
        }
    )
)
def test_identities_hold_at_other_parameters(unlike_the_paper, coarse, changes):
    assert not failed(residual_checks(solve_steady_state(unlike_the_paper.replace(**changes), coarse)))


@pytest.mark.parametrize("count", [2, 3, 4])
def test_waiting_nodes_are_exact_for_polynomials(unlike_the_paper, count):
    stretch, one_more_wait = waiting_nodes(unlike_the_paper.delivery_probability, 0.035, count)
    after_seven = np.linalg.matrix_power(one_more_wait, 7)[0] @ stretch ** (count - 1)
    assert after_seven == pytest.approx((0.965**-7) ** (count - 1))


def test_the_panel_agrees_with_the_histogram(steady_state, defaults):
    model, levels = steady_state.parameters, steady_state.aggregates
    panel = simulate_panel(steady_state, defaults.simulation.replace(firms=8000, years=20), seed=3)
    year = sum(model.gamma**period for period in range(4))
    assert panel.capital.shape == (8000, 20)
    assert panel.capital.mean() == pytest.approx(levels["capital"], rel=0.01)
    assert panel.cash_flow.mean() == pytest.approx(year * (1 - model.nu) * levels["output"], rel=0.01)
    deliveries = year * (model.gamma - 1 + model.delta) * levels["capital"]
    assert (panel.investment_rate * panel.capital).mean() == pytest.approx(deliveries, rel=0.01)
    # All firms together are worth the present value of profits.
    profits = levels["output"] - levels["wage"] * levels["hours"] - levels["investment"]
    assert panel.value.mean() == pytest.approx(profits / (1 - model.beta), rel=0.005)


def test_a_delayed_sale_leaves_capital_and_the_moments_hardly_move_with_the_seed(defaults, coarse):
    """With a sale fixed in size these exponents gave a mean rate of 1.5 and an s.d. of 360."""
    solved = solve_steady_state(defaults.parameters.replace(alpha=0.256, nu=0.64), coarse)
    panels = [simulate_panel(solved, defaults.simulation.replace(firms=6000), seed) for seed in (1, 2)]
    first, second = (panel.moments for panel in panels)
    for name in ("investment_rate_mean", "investment_rate_sd", "positive_spikes"):
        assert abs(first[name] - second[name]) < 4 * np.hypot(first.errors[name], second.errors[name])
    assert first.errors["investment_rate_mean"] < 0.05 * first["investment_rate_mean"]
    # The smallest firms too are where the distribution puts them.
    layout = solved.firms.layout
    below = np.cumsum(layout.firms(solved.firms.distribution).sum(axis=0))
    smallest = layout.k[np.searchsorted(below, 0.002)]
    assert (panels[0].capital < smallest).mean() == pytest.approx(0.002, abs=0.0012)
    assert panels[0].capital.min() > layout.k[0]


def test_the_panel_depends_only_on_the_seed(steady_state, defaults):
    small = defaults.simulation.replace(firms=200, years=4)
    first, again, other = (simulate_panel(steady_state, small, seed).investment_rate for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_the_nested_khan_thomas_economy_gives_terry_s_moments(khan_thomas, defaults):
    moments = simulate_panel(khan_thomas, defaults.simulation, seed=0).moments
    assert not failed(residual_checks(khan_thomas))
    assert moments["investment_rate_mean"] == pytest.approx(0.0947, rel=0.03)
    assert moments["inaction_rate"] == pytest.approx(0.769, rel=0.01)
    assert moments["positive_spikes"] == pytest.approx(0.172, rel=0.03)


def test_a_stored_steady_state_comes_back(steady_state, coarse):
    arrays, parameters = steady_state.to_arrays(), steady_state.parameters
    assert SteadyState.from_arrays(arrays, parameters, steady_state.numerics).aggregates == pytest.approx(
        steady_state.aggregates, rel=1e-10
    )
    with pytest.raises(DataError, match="other grids"):
        SteadyState.from_arrays(arrays, parameters, coarse)


def test_a_steady_state_as_the_first_release_stored_it_is_solved_again(steady_state):
    old = {"consumption": 0.7, "extra_room": 0.0, "value": np.zeros(9), "distribution": np.zeros(9)}
    restored = SteadyState.from_arrays(old, steady_state.parameters, steady_state.numerics)
    assert restored.aggregates == pytest.approx(steady_state.aggregates)


def test_the_grid_widens_when_firms_rarely_order(unlike_the_paper, coarse):
    solved = solve_steady_state(unlike_the_paper.replace(xi_bar=1.0, sigma_x=0.01), coarse)
    assert solved.firms.plan.stock[0] < -2.5
    assert not failed(residual_checks(solved))


@pytest.mark.parametrize(
    ("parameters", "numerics", "message"),
    [
        ({"alpha": 0.5}, {}, r"alpha \+ nu"),
        ({"phi": 0.1}, {}, "cannot exceed 1"),
        ({"mu_m": 0.02}, {}, "delivery likelier"),
        ({"sigma_x": 0.3}, {}, "too much for double precision"),
        ({"rho_x": 0.9999}, {}, "productivity chain"),
        ({}, {"capital_step": 1e-4}, "grid is too large"),
    ],
)
def test_impossible_settings_are_refused(defaults, parameters, numerics, message):
    with pytest.raises(ConfigError, match=message):
        solve_steady_state(defaults.parameters.replace(**parameters), defaults.numerics.replace(**numerics))


def test_the_scored_plant_moments_are_those_of_summed_rates(steady_state, defaults):
    panel = simulate_panel(steady_state, defaults.simulation.replace(firms=500, years=6), 0)
    rates, found = panel.summed_rate, summed_rate_moments(panel)["value"]
    assert found["kurtosis"] == pytest.approx(stats.kurtosis(rates, axis=None, fisher=False))
    assert found["persistence"] == pytest.approx(
        np.corrcoef(rates[:, 1:].ravel(), rates[:, :-1].ravel())[0, 1]
    )
    assert found["positive_spikes"] == pytest.approx((rates > 0.2).mean())

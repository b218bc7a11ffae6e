import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capdyn.errors import ConfigError
from capdyn.studies.permanent_sales.experiments.planted import PLANTED
from capdyn.studies.permanent_sales.model import paths, rule
from capdyn.studies.permanent_sales.model.calibration import calibrate
from capdyn.studies.permanent_sales.model.monetary import hindsight_lead, monetary_response, peak_summary
from capdyn.studies.solve import solve

firms = st.builds(
    PLANTED.replace,
    theta1=st.floats(1.05, 300),
    theta2=st.floats(0.1, 100),
    delta1=st.floats(0.05, 20),
    delta2=st.floats(-4, -0.02),
    mean_rate=st.floats(1e-4, 0.02),
    inventory_ratio=st.floats(0.2, 0.95),
    p12=st.floats(0.01, 0.3),
    p13=st.floats(0, 0.05),
    p32=st.floats(0.01, 0.3),
)


def test_table_3(published):
    found = rule.decision_rule(published)
    assert found[:3] == pytest.approx([0.949, 0.0128, -0.0386], abs=4e-4)
    assert found[3:] == pytest.approx([0.0011, -0.0008], abs=5e-5)


@given(firms)
def test_the_rule_satisfies_the_euler_equation_and_a_nearby_one_does_not(p):
    found = rule.decision_rule(p)
    assert rule.euler_residual(p, found) < 1e-10
    for name in ("lambda1", "gamma_w", "gamma_pi1", "gamma_pi3"):
        assert rule.euler_residual(p, found._replace(**{name: 1.01 * getattr(found, name)})) > 1e-7


@given(firms.filter(lambda p: p.convexity_ratio < 100))  # beyond that the printed form loses digits
def test_the_rule_is_the_printed_one(p):
    r, chain, zeta = p.mean_rate, np.array(p.transition).T, p.convexity_ratio * p.turnover
    root = 1 + (r + zeta) / 2 - np.sqrt((r + zeta) ** 2 + 4 * zeta) / 2
    weight = p.turnover * root / (1 + r - root)
    sums = np.array(p.regime_rates) @ chain @ chain @ np.linalg.inv(np.eye(3) - root / (1 + r) * chain)
    beliefs = -root / (p.theta1 - 1) * p.turnover * (sums[[0, 2]] - sums[1])
    printed = [root, (p.convexity_ratio - r) * weight, -r * p.theta2 / (p.theta1 - 1) * weight, *beliefs]
    assert rule.decision_rule(p) == pytest.approx(printed, rel=1e-5)


def test_the_rule_solves_the_nonlinear_problem_to_first_order():
    """Newton's method on the exact first-order conditions (8), after a small permanent rise in sales."""
    from scipy.optimize import root

    p, months, shock = PLANTED, 200, 1e-5
    storage = -p.mean_rate * p.marginal_cost - p.delta2 * p.stockout_cost  # makes inventory_ratio optimal
    sales = 1 + shock

    def conditions(gaps):
        stock = p.inventory_ratio + shock * np.r_[-1, gaps, gaps[-1]]
        marginal = p.marginal_cost * (sales + np.diff(stock)) ** (p.theta1 - 1)
        holding = p.delta1 * p.delta2 * (stock[1:-1] / sales) ** (p.delta2 - 1) + storage
        return ((1 + p.mean_rate) * marginal[:-1] + holding - marginal[1:]) / shock

    exact = root(conditions, np.zeros(months), options={"eps": 1e-4}).x / p.inventory_ratio
    linear = paths.permanent_shock(p, months + 1, sales=1)["inventories"][1:]
    assert exact[:100] == pytest.approx(linear[:100], abs=1e-3)


@given(firms)
def test_calibration_inverts_each_vector(p):
    for mapping, vector in (("printed", rule.cointegrating_vector), ("long_run", rule.long_run_multipliers)):
        found = calibrate(vector(p), p.replace(theta1=2, theta2=1, delta2=-1), mapping).parameters
        assert found.model_dump() == pytest.approx(p.model_dump(), rel=1e-6)


def test_the_two_vectors_agree_only_when_regimes_last(published):
    lasting = published.replace(p12=0, p21=0, p23=0, p32=0)
    assert rule.long_run_multipliers(lasting) == pytest.approx(rule.cointegrating_vector(lasting))
    assert rule.long_run_multipliers(published).b_pi3 > 0.6 * rule.cointegrating_vector(published).b_pi3


@pytest.mark.parametrize(
    ("vector", "estimates", "named"),
    [
        ({"b_x": 1.2}, {}, "b_x must be below 1"),
        ({"b_w": 0.3}, {}, "b_w must be negative"),
        ({"b_pi3": 0.01}, {}, "b_pi3 must be negative"),
        ({}, {"mean_rate": -1e-4}, "mean real rate must be positive"),
        ({}, {"p31": 0.9}, "high regime"),
        ({}, {"inventory_ratio": 3.0}, "no delta2"),
        ({"b_pi3": -1e-13}, {}, "theta1"),
    ],
)
def test_an_inadmissible_vector_is_a_result(settings, published, vector, estimates, named):
    found = calibrate(rule.Vector(**settings.targets.model_dump() | vector), published, **estimates)
    assert found.parameters is None
    assert named in found.verdict


def test_a_large_stock_takes_the_root_nearer_zero():
    p = PLANTED.replace(inventory_ratio=1.5)
    assert calibrate(rule.cointegrating_vector(p), p).parameters.delta2 == pytest.approx(p.delta2)


@given(firms)
def test_variance_ratios_are_sums_of_squared_responses(p):
    months = 20_000 if rule.adjustment_speed(p) < 0.02 else 1000
    shocks = [
        paths.permanent_shock(p, months, **shock)["output"]
        for shock in ({"sales": p.sigma_x}, {"costs": p.sigma_w})
    ]
    for n in (1, 7, 60):
        scale = (n + 1) * p.sigma_x**2
        conditional = sum((path[: n + 1] ** 2).sum() for path in shocks) / scale
        differences = sum(((path - np.r_[np.zeros(n), path[:-n]]) ** 2).sum() for path in shocks) / scale
        assert paths.conditional_variance_ratio(p, n) == pytest.approx(conditional)
        assert paths.difference_variance_ratio(p, n) == pytest.approx(differences, rel=1e-4)


def test_only_the_steeper_reading_of_figure_1_keeps_output_below_sales(published):
    def second_month(p):
        return paths.permanent_shock(p, 2, sales=1)["output"][1]

    assert second_month(published.with_curvature(2.5)) < 1 < second_month(published.with_smoothing(2.5))


def test_monetary_response_splits_into_its_causes(published):
    months = np.arange(80)
    still = np.zeros(80)
    drivers = {"sales": 0.5 * (months >= 1), "costs": still, "pi1": 0.05 * 0.97**months, "pi3": still}
    response = monetary_response(published, drivers)
    from_sales = np.r_[0, paths.permanent_shock(published, 79, sales=0.5)["inventories"]]
    assert response["total"] - response["opportunity_cost"] == pytest.approx(from_sales)
    alone = peak_summary(monetary_response(published, drivers | {"sales": still}))
    assert alone["opportunity_cost_share"] == pytest.approx(100)
    assert np.isnan(peak_summary({name: -np.abs(path) for name, path in response.items()})["peak_month"])
    late = {
        "pi1": np.r_[0, 0, 0, drivers["pi1"][:-3]],
        "pi1_hindsight": drivers["pi1"],
        "pi3_hindsight": still,
    }
    assert hindsight_lead(published, drivers | late) == 3


@pytest.mark.parametrize(
    "changes",
    [
        {"mean_rate": 0},
        {"theta2": 0},
        {"theta1": 1 + 1e-9},
        {"theta1": 1e8, "mean_rate": 0},
        {"delta2": -1e-12},
        {"delta2": -80},
        {"delta1": 1e-30},
        {"rate_low": 1.77, "rate_high": 1.77},
        {"p12": 1, "p21": 1, "p23": 0},
    ],
)
def test_corners_solve(changes, tmp_path):
    found = solve("permanent_sales", changes=changes, workspace=tmp_path)
    assert "null" not in json.dumps(found.to_dict())
    assert 0 < found.decision_rule["lambda1"] <= 1
    assert found.accuracy["euler_residual"] < 1e-9


@pytest.mark.parametrize(
    "changes",
    [
        {"theta1": 1},
        {"delta2": 0},
        {"delta2": -5000},
        {"mean_rate": -0.001},
        {"p21": 0.99},
        {"rate_low": 3},
        {"monte_carlo.months": 200},
        {"monte_carlo.repetitions": 10**9},
    ],
)
def test_bad_values_are_named(changes, tmp_path):
    with pytest.raises(ConfigError, match=next(iter(changes)).split(".")[-1]):
        solve("permanent_sales", changes=changes, workspace=tmp_path)

"""What makes the solvers fast must not change their results."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from khan_thomas import RHO, SIGMA_X, SIGMA_Z, TFP, economy

from capdyn.errors import ConfigError
from capdyn.firms import AR1, Convex, Fixed, Grid, Wait, aggregate_risk, period, risky_model
from capdyn.firms.choice import first_choice
from capdyn.firms.compiled.decision import WORTH
from capdyn.firms.compiled.space import ADJUST
from capdyn.kernels import threads
from capdyn.solvers.krusell_smith import equilibrium

pytestmark = pytest.mark.slow
SMALL = {"productivity": AR1(RHO, SIGMA_X, 3, "rouwenhorst"), "grid": Grid(step=0.05, nodes=50)}
WAITING = [Fixed(0.004), Wait(0.7), Convex(0.1)]


@cache
def lumpy():
    return economy([Fixed(0.008, free_band=0.011)], **SMALL)


def with_risk():
    shocks = {"tfp": AR1(RHO, SIGMA_Z, 5, "rouwenhorst")}
    return lumpy().krusell_smith(shocks, periods=300, burn_in=30, tolerance=1e-7, clearing_tolerance=1e-9)


usual = cache(with_risk)


def test_lanes_simulate_what_one_pass_does(monkeypatch):
    risky = usual()
    states = risky.risk.draw(1800, 1)
    assert risky.model.lanes >= 6
    in_lanes = risky.history(states)
    monkeypatch.setattr(risky.model, "lanes", 1)
    in_order = risky.history(states)
    assert in_lanes.log_moments == pytest.approx(in_order.log_moments, abs=3e-7)
    assert in_lanes.distribution == pytest.approx(in_order.distribution, abs=1e-7)


def test_lanes_and_newton_steps_find_the_same_rules_sooner(monkeypatch):
    quick = usual().solution
    monkeypatch.setattr(risky_model, "MOST_LANES", 1)
    monkeypatch.setattr(aggregate_risk, "_foresight", lambda *_: None)
    plain = with_risk().solution
    assert quick.history.log_prices == pytest.approx(plain.history.log_prices, abs=5e-6)
    assert quick.iterations < plain.iterations


def test_newton_steps_that_overshoot_give_way_to_plain_ones(monkeypatch):
    monkeypatch.setattr(equilibrium, "newton_matrix", lambda rules, *_: -20 * np.eye(len(rules.vector)))
    assert with_risk().solution.history.log_prices == pytest.approx(
        usual().solution.history.log_prices, abs=5e-6
    )


def test_threads_change_no_digit(monkeypatch):
    monkeypatch.setattr(threads, "SMALLEST_PART", 50)
    found = []
    for count in (1, 3):
        monkeypatch.setattr(threads, "_threads", count)
        solved = economy(WAITING, horizon=30, **SMALL)
        found.append([solved.response(tfp=TFP)["output"], solved.transition(tfp=TFP)["output"]])
    assert np.array_equal(*found)


def test_a_loose_tolerance_drops_no_more_of_the_jacobians():
    tight, loose = (replace(lumpy(), tolerance=each, _firm_blocks={}) for each in (1e-8, 1e-4))
    assert np.array_equal(tight.response(tfp=TFP)["investment"], loose.response(tfp=TFP)["investment"])


def test_a_ripple_far_below_the_target_of_an_order_changes_nothing():
    firms = economy([Fixed(0.004), Wait(0.7)], **SMALL).firms()
    layout, value = firms.layout, firms.value
    rippled, low = value.copy(), layout.fall + 2
    layout.by_layer(rippled)[:, :, low + 1] = layout.by_layer(value)[:, :, low] - 0.05
    smooth, rough = (firms.period.backward(each, firms.inputs)[1] for each in (value, rippled))
    worths = (
        first_choice(policy).table[:, WORTH + ADJUST].reshape(3, -1)[:, 0] for policy in (smooth, rough)
    )
    assert next(worths) == pytest.approx(next(worths), abs=1e-9)


def test_a_number_of_threads_must_be_whole():
    with pytest.raises(ConfigError, match="whole number"):
        threads.set_threads(0)


def test_single_precision_on_large_grids_costs_no_accuracy(monkeypatch):
    found = []
    for large in (0, np.inf):
        monkeypatch.setattr(period, "LARGE", large)
        solved = economy([Fixed(0.004), Wait(0.7)], **SMALL)
        found.append((solved.steady["capital"], solved.response(tfp=TFP).changes["investment"]))
    (capital, path), (exact_capital, exact_path) = found
    assert capital == pytest.approx(exact_capital, rel=1e-8)
    assert 0 < np.abs(path - exact_path).max() < 1e-4 * np.abs(exact_path).max()

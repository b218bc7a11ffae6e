"""Cases that first-order conditions solve."""

import numpy as np
import pytest
from khan_thomas import ALPHA, BETA, NU, RHO, TFP, economy
from scipy.optimize import fsolve

from capdyn.firms import (
    AR1,
    ChangeCost,
    ChangeLoss,
    Convex,
    Cost,
    Firms,
    Fixed,
    Grid,
    Inventories,
    Resale,
    Taxes,
    Wait,
    equilibrium,
)

THETA, DELTA, GROWTH, PERSISTENCE, HORIZON = 0.6, 0.1, 1.02, 0.8, 60
STEADY = {
    "tfp": 1.0,
    "beta": 0.95,
    "cost": 1.2,
    "tax": 0.3,
    "subsidy": 0.1,
    "sigma": 0.06,
    "marginal_utility": 2.0,
}
DATES = np.arange(HORIZON)


def solved(costs=(), risk=True, **options):
    plants = Firms(
        lambda k, x, tfp: tfp * x * k**THETA / 5,
        productivity=AR1(PERSISTENCE, "sigma", width=5.5) if risk else None,
        depreciation=DELTA,
        growth=GROWTH,
        discount="beta",
        price="cost",
        costs=[Taxes("tax", "subsidy"), *costs],
        **options,
    )
    shocks = {name: level for name, level in STEADY.items() if risk or name != "sigma"}
    return equilibrium([plants], shocks=shocks, horizon=HORIZON)


def paths(name, change):
    """With a date to spare."""
    return {each: level + np.append(change * (each == name), 0) for each, level in STEADY.items()}


def frictionless_capital(at, risk=True):
    """From date 1. Log x is normal, and so is the log of the stock chosen."""
    worth, sigma = at["marginal_utility"] * at["cost"] * (1 - at["subsidy"]), at["sigma"][:-1] * risk
    rental = GROWTH * worth[:-1] / at["beta"][:-1] - (1 - DELTA) * worth[1:]
    earned = (at["marginal_utility"] * (1 - at["tax"]) * at["tfp"])[1:] * THETA / 5 * np.exp(sigma**2 / 2)
    variance = [risk * STEADY["sigma"] ** 2 / (1 - PERSISTENCE**2)]
    for each in sigma[:-1]:
        variance.append(PERSISTENCE**2 * variance[-1] + each**2)
    power = 1 / (1 - THETA)
    return (earned / rental) ** power * np.exp((power * PERSISTENCE) ** 2 * np.array(variance) / 2)


RISKLESS_CAPITAL = frictionless_capital(paths("tfp", 0 * DATES), risk=False)[0]


@pytest.fixture(scope="module")
def free():
    return solved(grid=Grid(step=0.015))


def test_without_costs_the_steady_state_is_lognormal(free):
    capital = frictionless_capital(paths("tfp", 0 * DATES))[0]
    assert free.steady["capital"] == pytest.approx(capital, rel=1e-4)
    assert free.steady["investment"] == pytest.approx(1.2 * (GROWTH - 1 + DELTA) * capital, rel=1e-4)


@pytest.mark.parametrize("name", STEADY)
def test_without_costs_every_shock_has_its_effect_and_its_timing(free, name):
    size = {"beta": 0.005, "sigma": 0.015}.get(name, 0.02)
    change = size * np.where(DATES < 2, 0, 0.7 ** (DATES - 2.0))  # announced two periods ahead
    calm, shocked, nudged = (frictionless_capital(paths(name, share * change))[:-1] for share in (0, 1, 1e-5))
    for found, exact in [(free.transition, shocked - calm), (free.response, 1e5 * (nudged - calm))]:
        gaps = found(**{name: change}).changes["capital"] - np.append(0, exact)
        assert np.abs(gaps).max() < 0.003 * np.abs(exact).max()


def test_a_convex_cost_follows_its_euler_equation():
    size, change = 1.5, 0.1 * 0.7**DATES
    price, tfp, kept = 1.2 * 0.9, 1 + np.append(change, 0), 0.7 * THETA / 5
    usual = GROWTH - 1 + DELTA
    rental = (price + size * usual) * (GROWTH / 0.95 - 1 + DELTA) - size * usual**2 / 2
    steady = (kept / rental) ** (1 / (1 - THETA))

    def euler(inner):
        k = np.concatenate([[steady], inner, [steady]])
        rate = GROWTH * k[1:] / k[:-1] - 1 + DELTA
        q = price + size * rate
        gain = kept * tfp * k[:-1] ** (THETA - 1) + size * rate**2 / 2 + (1 - DELTA) * q
        return GROWTH * q[:-1] - 0.95 * gain[1:]

    exact = fsolve(euler, np.full(HORIZON, steady)) - steady
    for cost in (Convex(size), Cost(lambda i, k: size * i * i / (2 * k), convex=True)):
        firms = solved([cost], risk=False, grid=Grid(step=0.005))
        assert firms.steady["capital"] == pytest.approx(steady, rel=1e-4)
        assert firms.transition(tfp=change).changes["capital"][1:] == pytest.approx(
            exact[:-1], abs=0.002 * exact.max()
        )


@pytest.mark.parametrize(
    "cost", [Resale(0), Fixed(1, "goods", "constant", free_band=0.2), ChangeCost(1), ChangeCost(30)], ids=str
)
def test_a_cost_that_steady_investment_avoids_leaves_capital_alone(cost):
    assert solved([cost], risk=False).steady["capital"] == pytest.approx(RISKLESS_CAPITAL, rel=0.003)


@pytest.mark.parametrize(("size", "floor"), [(1, 1e-4), (1, 0.01), (5, 1e-4)])
def test_a_loss_from_changes_vanishes_without_risk(size, floor):
    found = solved([ChangeLoss(size, floor)], risk=False).steady["capital"]
    assert found == pytest.approx(RISKLESS_CAPITAL, rel=0.003)


def test_a_constant_cost_without_risk_gives_the_best_cycle():
    cost, keep, price = 0.005, (1 - DELTA) / GROWTH, 1.2 * 0.9

    def cycle(length):
        """The value of buying all capital anew every so many periods, and the mean stock."""
        ages = np.arange(length)
        earned = 0.95 * 0.7 / 5 * np.sum((0.95 * keep**THETA) ** ages)
        paid = price * GROWTH * (1 - (0.95 * keep) ** length)
        k = (THETA * earned / paid) ** (1 / (1 - THETA))
        return (earned * k**THETA - paid * k - cost) / (1 - 0.95**length), k * np.mean(keep**ages), length

    _, capital, length = max(map(cycle, range(1, 30)))
    found = solved([Fixed(cost, "goods", "constant")], risk=False, grid=Grid(step=0.005)).steady
    assert length > 3
    assert (found["capital"], found["adjusting"]) == pytest.approx((capital, 1 / length), rel=1e-3)


def test_orders_wait_as_long_as_their_chance_of_delivery_implies():
    found = solved([Wait(0.6), Fixed(0.002, "goods")]).steady
    assert found["adjusting"] == pytest.approx(0.6 * found["open_orders"], rel=1e-6)
    assert found["investment"] == pytest.approx(0.6 * found["backlog"], rel=1e-6)
    assert found["investment"] == pytest.approx(1.2 * (GROWTH - 1 + DELTA) * found["capital"], rel=1e-5)


def test_without_a_cost_of_ordering_no_inventories_are_held():
    stores = Inventories(lambda m, x: x * m**0.5, price=0.4, discount=0.97, productivity=AR1(0, 0.1))
    found = equilibrium([stores]).steady
    assert found["used"] == pytest.approx((0.5 / 0.4) ** 2 * np.exp(2 * 0.1**2), rel=1e-3)
    assert found["inventories"] == pytest.approx(0, abs=1e-6)


def test_with_full_depreciation_the_economy_is_brock_and_mirmans():
    plain = economy([], depreciation=1.0, growth=1.0)
    change = 0.1 * RHO ** np.arange(80)
    path, logs, last = plain.transition(tfp=change), [], 0.0
    for shock in np.log1p(change):
        logs.append(last := shock + ALPHA * last)
    assert np.log(path["output"] / plain.steady["output"]) == pytest.approx(logs, abs=5e-5)
    assert path["investment"] / path["output"] == pytest.approx(ALPHA * BETA, rel=3e-4)
    assert plain.response(tfp=TFP)["hours"] == pytest.approx(NU / 2.4 / (1 - ALPHA * BETA), rel=1e-4)

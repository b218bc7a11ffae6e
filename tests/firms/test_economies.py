"""Transitions, several kinds of firm, calibration, units and grids."""

import contextlib
import warnings

import numpy as np
import pytest
from khan_thomas import (
    ALPHA,
    BETA,
    DELTA,
    GAMMA,
    NU,
    PSI,
    RHO,
    SIGMA_X,
    TFP,
    economy,
    household,
    markets,
    plants,
)

from capdyn import CapdynError, CapdynWarning
from capdyn.errors import ConfigError
from capdyn.firms import (
    AR1,
    ChangeCost,
    Convex,
    Firms,
    Fixed,
    Grid,
    Resale,
    Taxes,
    Wait,
    equilibrium,
    lag,
    lead,
)
from capdyn.firms.moments import exact_moments

pytestmark = pytest.mark.slow
HORIZON, SMALL = 70, AR1(RHO, SIGMA_X, 3, "rouwenhorst")
BOOM = 0.05 * 0.7 ** np.arange(HORIZON)
NAMES = ("output", "consumption", "investment", "capital", "hours")
MIXES = {
    "band": [Fixed(0.008, free_band=0.011)],
    "wait": [Fixed(0.004), Wait(0.6)],
    "change": [ChangeCost(0.3)],
}


def solved(blocks, unknowns=None, targets=("goods",), **options):
    defaults = {"shocks": {"tfp": 1.0}, "horizon": HORIZON}
    return equilibrium(
        blocks, unknowns=unknowns or {"consumption": 0.4}, targets=targets, **defaults | options
    )


def taxed(mix, **options):
    firms = plants([*MIXES[mix], Taxes(investment_subsidy="subsidy")], productivity=SMALL, **options)
    return solved([household, firms, markets], parameters={"subsidy": 0.0})


def assert_same(found, wanted, rel, start=0, names=NAMES):
    for name in names:
        assert found[name][:40] == pytest.approx(wanted[name][start : start + 40], rel=rel), name


def assert_feasible(path):
    capital = path["capital"]
    assert GAMMA * capital[1:] == pytest.approx(((1 - DELTA) * capital + path["investment"])[:-1], rel=1e-5)
    assert path["output"] == pytest.approx(
        path["consumption"] + path["investment"] + path["adjustment_cost"], abs=1e-6
    )


@pytest.mark.parametrize("mix", MIXES)
def test_a_permanent_subsidy_leads_from_one_steady_state_to_the_other(mix):
    old = taxed(mix)
    new = old.changed(subsidy=0.1)
    path = new.transition(start=old)
    assert new.steady["capital"] > 1.1 * old.steady["capital"]
    assert path["capital"][0] == pytest.approx(old.steady["capital"], rel=1e-5)
    assert path["capital"][50] == pytest.approx(new.steady["capital"], rel=1e-4)
    assert_feasible(path)


def test_a_permanent_change_is_a_shock_that_lasts():
    old = economy(MIXES["band"], horizon=140, productivity=SMALL)
    lasting = old.transition(tfp=np.full(90, 0.03))
    assert_same(old.changed(tfp=1.03).transition(start=old), lasting, 3e-4)


@pytest.mark.parametrize("mix", MIXES)
def test_a_path_restarted_from_a_date_carries_on(mix):
    steady = taxed(mix)
    path = steady.transition(tfp=BOOM)
    assert_same(steady.transition(start=path.at(3), tfp=BOOM[3:]), path, 1e-5, 3)


def test_so_it_does_when_the_household_remembers():
    def habits(consumption):
        surplus = consumption - 0.5 * lag(consumption)
        utility = 1 / surplus - 0.5 * BETA * lead(1 / surplus)
        return {"marginal_utility": utility, "wage": PSI / utility}

    steady = solved([habits, plants(MIXES["band"], productivity=SMALL), markets])
    path = steady.transition(tfp=BOOM)
    again = steady.transition(start=path.at(2), tfp=BOOM[2:])
    assert_same(again, path, 1e-5, 2)
    assert_same(steady.transition(start=again.at(1), tfp=BOOM[3:]), path, 1e-5, 3)


def test_a_transition_starts_from_any_distribution():
    steady = taxed("band")
    cells = steady.cells()
    mass = cells.mass.clip(0) * cells.groupby("x").k.transform(lambda k: k**-3)
    mass *= cells.groupby("x").mass.transform("sum") / mass.groupby(cells.x).transform("sum")
    path = steady.transition(start=steady.state(mass))
    assert path["capital"][0] == pytest.approx(mass @ cells.k, rel=1e-6)
    assert path.percent["capital"][0] < -5
    assert path.percent["capital"][50] == pytest.approx(0, abs=0.01)
    assert_feasible(path)


def test_the_cells_along_a_path_add_up_to_its_totals():
    path = taxed("band").transition(tfp=BOOM)
    for date in (0, 5):
        cells = path.cells(date)
        found = cells.mass.sum(), *(cells.mass @ cells[name] for name in ("k", "investment", "adjusting"))
        assert found == pytest.approx(
            (1, *(path[name][date] for name in ("capital", "investment", "adjusting")))
        )


def test_holding_prices_is_the_firms_problem_alone():
    general = taxed("band")
    prices = {name: general.steady[name] for name in ("wage", "marginal_utility")}
    alone = equilibrium(
        [plants(MIXES["band"], productivity=SMALL)], shocks={"tfp": 1.0}, parameters=prices, horizon=HORIZON
    )
    assert_same(
        general.holding().transition(tfp=BOOM / 5),
        alone.transition(tfp=BOOM / 5),
        1e-3,
        names=("capital", "profit"),
    )


def summed(
    a_profit,
    b_profit,
    a_investment,
    b_investment,
    a_adjustment_hours,
    b_adjustment_hours,
    a_capital,
    b_capital,
):
    return {
        "profit": a_profit + b_profit,
        "investment": a_investment + b_investment,
        "capital": a_capital + b_capital,
        "adjustment_hours": a_adjustment_hours + b_adjustment_hours,
        "adjustment_cost": 0 * a_profit,
    }


def test_two_identical_parts_are_one_whole():
    options = {"productivity": SMALL, "grid": Grid(step=0.05, nodes=50)}
    parts = [
        plants(MIXES["band"], name=name, mass=mass, **options) for name, mass in (("a", 0.3), ("b", 0.7))
    ]
    two, one = solved([household, *parts, summed, markets]), economy(MIXES["band"], HORIZON, **options)
    assert two.steady["a_capital"] == pytest.approx(0.3 * one.steady["capital"], rel=1e-6)
    assert_same(two.response(tfp=BOOM), one.response(tfp=BOOM), 1e-6)
    assert_same(two.transition(tfp=BOOM), one.transition(tfp=BOOM), 1e-5)
    assert_same(*(each.reiter(tfp=0.9).response("tfp", 40) for each in (two, one)), 1e-3, names=["output"])
    assert two.panel(50, 3, firms="b").capital == pytest.approx(one.panel(50, 3).capital, rel=1e-5)
    risk, few = {"tfp": AR1(RHO, 0.01, 3, "rouwenhorst")}, {"periods": 150, "burn_in": 20, "tolerance": 1e-4}
    assert_same(*(each.krusell_smith(risk, **few).simulate(40) for each in (two, one)), 1e-4)


def test_each_kind_responds_to_the_prices_that_both_make():
    kinds = [
        plants(MIXES[mix], name=name, mass=0.5, productivity=SMALL)
        for name, mix in (("a", "band"), ("b", "wait"))
    ]
    both = solved([household, *kinds, summed, markets])
    path, given = both.transition(tfp=BOOM), ("tfp", "wage", "marginal_utility")
    alone = equilibrium([kinds[1]], shocks={name: both.steady[name] for name in given}, horizon=HORIZON)
    found = alone.transition(**{name: path.changes[name] for name in given})
    assert_same(found, path, 1e-4, names=("b_capital", "b_investment", "b_backlog"))


def test_calibration_recovers_planted_parameters():
    def leisure(consumption, psi):
        return {"marginal_utility": 1 / consumption, "wage": psi * consumption}

    blocks = [leisure, plants([Fixed("size", free_band=0.011), Convex("convex")]), markets]
    planted = {"psi": 2.1, "size": 0.004, "convex": 0.06}
    truth = solved(blocks, parameters=planted)
    known = exact_moments(truth.firms()) | truth.steady
    to = {name: known[name] for name in ("hours", "adjusting", "investment_rate_sd")}
    found = solved(
        blocks, parameters={"psi": 2.4, "size": 0.008, "convex": 0.03}, calibrate=list(planted), to=to
    )
    assert {name: found.steady[name] for name in planted} == pytest.approx(planted, rel=0.01)
    assert found.steady["hours"] == pytest.approx(to["hours"], rel=1e-7)


@pytest.mark.parametrize("guess", [0.001, 0.01, 0.03, 4, 400])
def test_a_far_guess_finds_the_same_steady_state(guess):
    near, far = (
        solved([household, plants(MIXES["band"], productivity=SMALL), markets], {"consumption": c})
        for c in (0.4, guess)
    )
    assert far.steady["goods"] == pytest.approx(0, abs=1e-7)
    assert far.steady["capital"] == pytest.approx(near.steady["capital"], rel=1e-4)


@pytest.mark.parametrize("second", [[], [Wait(0.7)], [ChangeCost(0.2)]], ids=str)
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_unit_of_goods_does_not_matter(unit, second):
    def counted_in(unit):
        def profit(k, x, wage, tfp):
            return (1 - NU) * (unit ** (1 - ALPHA) * tfp * x * k**ALPHA * (NU / wage) ** NU) ** (1 / (1 - NU))

        costs = [Fixed(0.004), Fixed(0.001 * unit, "goods", "constant"), Convex(0.05), Resale(0.98), *second]
        firms = Firms(profit, productivity=SMALL, depreciation=DELTA, discount=BETA, costs=costs)
        return solved([household, firms, markets], {"consumption": 0.4 * unit})

    plain, scaled = counted_in(1.0), counted_in(unit)
    assert scaled.steady["capital"] / unit == pytest.approx(plain.steady["capital"], rel=1e-5)
    for method in ("response", "transition")[: 1 if second else 2]:
        found, wanted = (getattr(each, method)(tfp=BOOM).percent for each in (scaled, plain))
        for name in NAMES:
            assert found[name] == pytest.approx(wanted[name], abs=2e-3), (method, name)


def test_a_total_of_the_users_own_sums_over_firms():
    totals = {
        "stock": lambda k: k,
        "spent": lambda i: i,
        "bent": lambda i, k: 0.05 * i**2 / k,
        "paid": lambda profit, wage: profit / wage,
    }
    found = economy([Fixed(0.008), Convex(0.1)], totals=totals, productivity=SMALL)
    for path in (found.response(tfp=TFP), found.transition(tfp=TFP)):
        for own, built_in in (("stock", "capital"), ("spent", "investment"), ("bent", "adjustment_cost")):
            assert path[own] == pytest.approx(path[built_in], rel=1e-5)
    assert path["paid"] == pytest.approx(path["profit"] / path["wage"])


@pytest.mark.parametrize("size", [0.25, -0.25])
def test_a_path_that_leaves_the_grid_gets_a_wider_one(size):
    tight, roomy = (taxed("band", grid=Grid(step=0.02, nodes=8, room=room)).holding() for room in (0.05, 3))
    found, wanted = (each.transition(tfp=size * 0.8 ** np.arange(HORIZON)) for each in (tight, roomy))
    assert np.ptp(np.log(found.cells(0).k)) > np.ptp(np.log(tight.cells().k))
    assert_same(found, wanted, 1e-3, names=("capital", "profit"))


def test_a_large_fixed_cost_gets_a_grid_that_reaches_far_down():
    cells = economy([Fixed(0.5, "goods")], productivity=SMALL).cells()
    assert cells.k.min() < np.exp(-3) * (cells.mass @ cells.k)
    assert cells.groupby("k").mass.sum().iloc[[0, 1, -2, -1]].abs().sum() < 1e-6


@pytest.mark.parametrize(
    ("costs", "options", "message"),
    [
        ([Fixed(100, "goods", "constant")], {}, "hardly ever invest"),
        ([], {"grid": Grid(nodes=100_000), "productivity": AR1(RHO, SIGMA_X, 120)}, "too large"),
        ([], {"productivity": AR1(0.99, 0.4, 5, "rouwenhorst")}, "double precision"),
    ],
)
def test_a_grid_that_cannot_fit_says_so(costs, options, message):
    with pytest.raises(CapdynError, match=message):
        equilibrium([plants(costs, **options)], parameters={"wage": 1.0, "tfp": 1.0})


def uncertain(sigma, **chain):
    firms = plants([Fixed(0.008)], productivity=AR1(RHO, "sigma", **chain), grid=Grid(0.05, 50))
    return solved([household, firms, markets], shocks={"tfp": 1.0, "sigma": sigma}, horizon=50)


def right_or_doubted(attempt, wanted, rel):
    with warnings.catch_warnings():
        warnings.simplefilter("error", CapdynWarning)
        with contextlib.suppress(CapdynWarning, ConfigError):
            assert attempt() == pytest.approx(wanted, rel=rel)


def test_the_chain_does_not_silently_cut_a_large_shock_to_volatility():
    def output(**chain):
        return (
            uncertain(SIGMA_X, **chain)
            .transition(sigma=2 * SIGMA_X * 0.7 ** np.arange(50))
            .percent["output"][3]
        )

    right_or_doubted(output, output(width=9), 0.02)


def test_nor_a_start_whose_productivity_is_more_dispersed():
    def earning_power(levels):
        return np.ravel(levels["profit"] * levels["wage"] ** (NU / (1 - NU)))[0]

    old = uncertain(0.04)
    right_or_doubted(
        lambda: earning_power(old.changed(sigma=0.015).transition(start=old)),
        earning_power(old.steady),
        0.002,
    )


def test_open_orders_survive_a_permanent_change_in_delivery():
    firms = plants([Fixed(0.008), Wait("delivery")], productivity=SMALL)
    old = solved([household, firms, markets], shocks={"tfp": 1.0, "delivery": 0.6})
    assert_feasible(old.changed(delivery=0.3).transition(start=old))

"""One declaration, solved by each method: they must agree where they overlap."""

from functools import cache

import numpy as np
import pytest
from khan_thomas import BETA, RHO, SIGMA_X, SIGMA_Z, TFP, economy, household, markets, plants

from capdyn import CapdynWarning
from capdyn.firms import (
    AR1,
    ChangeCost,
    ChangeLoss,
    Convex,
    Cost,
    Fixed,
    Grid,
    Inventories,
    Resale,
    Taxes,
    Wait,
    equilibrium,
)

pytestmark = pytest.mark.slow
HORIZON, SMALL = 50, AR1(RHO, SIGMA_X, 3, "rouwenhorst")
SHOCKS = {"tfp": 1.0, "volatility": SIGMA_X, "subsidy": 0.0, "beta": BETA, "cost": 1.0, "size": 0.008}
STOCKS = ("orders", "used", "inventories")
MIXES = {
    "band": [Fixed("size", free_band=0.011)],
    "constant": [Fixed("size", "capital", "constant"), Convex(0.05), Resale(0.975)],
    "profits": [Fixed("size", "profits"), Resale(0.9)],
    "kink": [Cost(lambda i, k, size: 5 * size * max(i - 0.1 * k, 0), convex=True)],
    "wait": [Fixed("size", free_band=0.02, until_delivery=True), Wait("delivery"), Convex(0.1)],
    "change": [Fixed("size"), ChangeCost(0.5)],
    "loss": [Convex("size"), ChangeLoss(0.3, 0.005)],
}


@cache
def shocked(mix, small=False):
    small = small or mix in ("change", "loss")
    chain = AR1(RHO, "volatility", 3, "tauchen", 1.2) if small else AR1(RHO, "volatility", width=3.0)
    if mix == "constant":  # only a normal chain keeps firms from bunching
        chain = AR1(
            RHO, "volatility", **{"width": 1.0, "density": 0.7} if small else {"width": 3, "density": 2}
        )
    firms = plants(
        [*MIXES[mix], Taxes(0.1, "subsidy")],
        productivity=chain,
        discount="beta",
        price="cost",
    )
    shocks = SHOCKS | ({"delivery": 0.7} if mix == "wait" else {})
    return equilibrium(
        [household, firms, markets],
        unknowns={"consumption": 0.4},
        targets=["goods"],
        shocks=shocks,
        horizon=HORIZON,
    )


def gap(found, wanted, names=("output", "investment", "consumption"), periods=30):
    """As a share of each response's peak."""
    return max(
        np.abs(found[n][:periods] - wanted[n][:periods]).max() / np.abs(wanted[n]).max() for n in names
    )


@pytest.mark.parametrize(
    ("mix", "shock"),
    [(mix, shock) for mix in list(MIXES)[:5] for shock in SHOCKS]
    + [("wait", "delivery"), ("change", "tfp"), ("change", "volatility"), ("loss", "tfp"), ("loss", "cost")],
)
def test_a_small_transition_is_the_linear_response(mix, shock):
    solved = shocked(mix)
    size = 1e-3 if shock in ("volatility", "size", "delivery") else 1e-4
    path = {shock: size * (solved.steady[shock] or 1) * 0.7 ** np.arange(HORIZON)}
    nonlinear, linear = solved.transition(tolerance=1e-10, **path), solved.response(**path)
    assert gap(nonlinear.changes, linear.changes) < (0.03 if mix == "loss" else 0.01)


def stores(nodes=120):
    declared = Inventories(
        lambda m, x, demand: demand * x * m**0.5,
        price="cost",
        storage="storage",
        discount=0.97,
        productivity=AR1(0.8, 0.1),
        costs=[Fixed("size", "goods")],
        grid=Grid(nodes=nodes),
    )
    return equilibrium(
        [declared], shocks={"demand": 1.0, "cost": 0.5, "size": 0.1, "storage": 0.02}, horizon=40
    )


@pytest.mark.parametrize("shock", ["demand", "cost", "size", "storage"])
def test_so_it_is_for_inventories(shock):
    solved, path = stores(), {shock: 1e-5 * 0.7 ** np.arange(40)}
    assert gap(solved.transition(**path).changes, solved.response(**path).changes, STOCKS) < 0.01


def test_the_responses_of_inventories_do_not_depend_on_the_number_of_nodes():
    wanted, *found = (
        stores(n).response(storage=0.002 * 0.7 ** np.arange(40)).changes for n in (400, 120, 200)
    )
    assert max(gap(each, wanted, STOCKS) for each in found) < 0.1


@pytest.mark.parametrize(
    ("mix", "shock"),
    [
        ("band", "tfp"),
        ("band", "volatility"),
        ("constant", "subsidy"),
        ("wait", "delivery"),
    ],
)
def test_reiter_agrees_with_sequence_space(mix, shock):
    solved = shocked(mix, True)
    wanted = solved.response(**{shock: 1e-3 * 0.7 ** np.arange(HORIZON)}).changes
    found = solved.reiter(**{shock: 0.7}).response(shock, 30)
    assert gap({name: 1e-3 * path for name, path in found.items()}, wanted) < 0.003


@pytest.mark.parametrize(
    "costs", [[Fixed(0.008, free_band=0.011)], [Fixed(0.004), Wait(0.7), Convex(0.1)]], ids=["band", "wait"]
)
@pytest.mark.filterwarnings("error::capdyn.CapdynWarning")
def test_krusell_smith_agrees_with_the_linear_solution(costs):
    solved = economy(costs, productivity=SMALL, grid=Grid(step=0.05, nodes=50))
    risky = solved.krusell_smith(
        {"tfp": AR1(RHO, SIGMA_Z, 5, "rouwenhorst")}, periods=300, burn_in=30, tolerance=1e-4
    )
    assert gap(risky.response("tfp").changes, solved.response(tfp=TFP).changes) < 0.05
    assert max(risky.den_haan(200).maximum.values()) < 0.005
    assert np.abs(risky.simulate(50)["goods"]).max() < 1e-6


@pytest.mark.parametrize(
    "costs",
    [[], [Fixed(0.008)], [Fixed(0.004, "goods", "constant"), Resale(0.97)]],
    ids=["none", "uniform", "constant"],
)
def test_responses_do_not_depend_on_the_number_of_nodes(costs):
    """A choice among nodes gives a step function of prices, whose slope is zero or enormous."""
    finest, *others = (economy(costs, grid=Grid(step=1, nodes=n)) for n in (700, 100, 101, 150, 300))
    for held in (False, True):
        wanted, *found = (
            (each.holding() if held else each).response(tfp=TFP).changes for each in (finest, *others)
        )
        assert max(gap(each, wanted, ("output", "investment")) for each in found) < 0.01


@pytest.mark.parametrize("nodes", [100, 300, 400, 600, 2000])
def test_winberrys_investment_rises_by_the_same_on_any_grid(nodes):
    """A search over nodes gave from -6% to 23% here."""
    options = {"depreciation": 0.085, "growth": 1.0, "discount": 0.961, "grid": Grid(step=1, nodes=nodes)}
    solved = economy(
        [Fixed(0.0083, free_band=0.011)], productivity=AR1(0.859, 0.022, 5, "tauchen", 2.0), **options
    )
    assert solved.response(tfp=AR1(0.859, 0.014)).percent["investment"][0] == pytest.approx(8.25, abs=0.05)


def test_reiter_works_at_given_prices():
    held = shocked("band", True).holding()
    wanted = held.response(tfp=0.7 ** np.arange(HORIZON)).changes
    assert gap(held.reiter(tfp=0.7).response("tfp", 30), wanted, ("output", "investment")) < 0.003


@pytest.mark.parametrize(
    "costs",
    [[Fixed(0.039, "capital", "constant"), Convex(0.049), Resale(0.975)], [Wait(0.6)]],
    ids=["constant", "wait"],
)
def test_firms_that_bunch_respond_as_on_a_far_denser_chain(costs):
    usual, dense = (
        economy(costs, 40, productivity=AR1(RHO, SIGMA_X, density=density)).holding().response(tfp=TFP)
        for density in (1.25, 4.0)
    )
    assert not usual.notes
    assert gap(usual.changes, dense.changes, ("output", "investment")) < 0.015


def test_on_a_chain_that_is_taken_at_its_word_they_bring_a_warning():
    costs, chain = [Fixed(0.004, "goods", "constant"), Resale(0.97)], AR1(RHO, SIGMA_X, 15, "tauchen", 3.0)
    with pytest.warns(CapdynWarning, match="bunch"):
        economy(costs, productivity=chain, grid=Grid(step=0.003)).response(tfp=TFP)


def test_forecast_rules_that_miss_a_shock_bring_a_warning():
    firms = plants(
        [Fixed(0.008)], productivity=AR1(RHO, "volatility", 7, "tauchen", 2.5), grid=Grid(0.05, 40)
    )
    closure = {"unknowns": {"consumption": 0.4}, "targets": ["goods"], "horizon": HORIZON}
    solved = equilibrium([household, firms, markets], shocks={"tfp": 1, "volatility": SIGMA_X}, **closure)
    risky = solved.krusell_smith({"volatility": AR1(0.7, 0.05, 3, "rouwenhorst")}, periods=300, burn_in=30)
    with pytest.warns(CapdynWarning, match="more moments"):
        risky.response("volatility")


def test_reiter_leaves_the_parameters_of_productivity_alone():
    named = plants([Fixed(0.008)], productivity=AR1("rho", 0.022, 3, "rouwenhorst"))
    economy = equilibrium(
        [household, named, markets],
        unknowns={"consumption": 0.4},
        targets=["goods"],
        shocks={"tfp": 1.0},
        parameters={"rho": 0.8},
    )
    wanted = economy.response(tfp=1e-3 * 0.7 ** np.arange(50)).changes["output"][:10]
    assert 1e-3 * economy.reiter(tfp=0.7).response("tfp", 10)["output"] == pytest.approx(wanted, abs=1e-6)

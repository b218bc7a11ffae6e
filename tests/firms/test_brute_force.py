"""Seeded mixes of costs against `brute_force`. CAPDYN_SWEEP_DRAWS sets how many of each kind."""

import os
from dataclasses import replace

import numpy as np
import pytest
from brute_force import LEVELS, MOVES, Mix, solve_capital, solve_inventories

from capdyn import firms as f
from capdyn.firms.panel import follow

pytestmark = pytest.mark.slow
CHAIN, UTILITY = f.Chain(LEVELS, MOVES), 1.7
# The brute force's actions are a step apart, which bounds how well policies and hazards can agree.
FINE = {"value": 3e-4, "policy": 0.005, "hazard": 0.02, "adjusting": 0.01, "totals": 0.006}
COARSE = {"value": 0.005, "policy": 0.012, "hazard": 0.04, "adjusting": 0.03, "totals": 0.012}


def seeds(usual, first):
    first += 1000 * int(os.environ.get("CAPDYN_SWEEP_SEED", 0))
    return pytest.mark.parametrize(
        "seed", range(first, first + int(os.environ.get("CAPDYN_SWEEP_DRAWS", usual)))
    )


def kinked(i, k, x, profit):
    """A premium on what profit cannot pay for."""
    return 0.15 * np.maximum(i - 0.4 * profit, 0.0)


def non_convex(i, k, x, profit):
    """It levels off, like a fixed cost with its corner rounded."""
    return 0.02 * x * k * (1 - np.exp(-((i / k / 0.15) ** 2)))


def random_mix(seed, fixed_chance=0.75):
    rng = np.random.default_rng(seed)

    def maybe(low, high, off=0.0):
        return round(rng.uniform(low, high), 3) if rng.random() < 0.5 else off

    units = rng.permutation(["hours", "goods", "capital", "profits"])[: rng.integers(1, 4)].tolist()
    fixed = [
        (round(rng.uniform(0.002, 0.03) * (3 if unit == "profits" else 1) / len(units), 4), unit, str(draw))
        for unit, draw in zip(units, rng.choice(["uniform", "constant"], 3, p=[0.65, 0.35]), strict=False)
    ]
    return Mix(
        curvature=round(rng.uniform(0.45, 0.7), 2),
        beta=round(rng.uniform(0.88, 0.96), 3),
        delta=round(rng.uniform(0.06, 0.14), 3),
        growth=maybe(1, 1.03, 1.0),
        price=maybe(0.7, 1.4, 1.0),
        fixed=tuple(fixed) if rng.random() < fixed_chance else (),
        band=maybe(0.005, 0.05),
        convex=maybe(0.01, 0.6),
        resale=maybe(0.7, 1, 1.0),
        tax=maybe(0, 0.4),
        subsidy=maybe(-0.1, 0.2),
    )


def declared(mix, grid=None):
    costs = [f.Fixed(*cost, free_band=mix.band, until_delivery=mix.until_delivery) for cost in mix.fixed]
    costs += [f.Convex(mix.convex), f.Resale(mix.resale), f.Taxes(mix.tax, mix.subsidy)]
    costs += [f.Wait(mix.delivery), f.ChangeCost(mix.change_cost)]
    costs += [f.Cost(mix.own, convex=mix.own is kinked)] if mix.own else []
    costs += [f.ChangeLoss(mix.change_loss, mix.floor)] if mix.change_loss else []
    plants = f.Firms(
        lambda k, x: mix.scale * x * k**mix.curvature,
        productivity=CHAIN,
        depreciation=mix.delta,
        growth=mix.growth,
        discount=mix.beta,
        price=mix.price,
        costs=costs,
        grid=grid,
    )
    return f.equilibrium([plants], parameters={"wage": mix.wage, "marginal_utility": UTILITY})


def gaps(economy, brute, size=None):
    """Policies are compared in the mean over firms, since they jump at thresholds."""
    cells, panel = economy.cells().query("mass > 1e-9"), economy.panel(300, 1, burn_in=0)
    state, sampled = [cells.x, cells.k], [np.exp(panel.productivity[:, 0]), panel.capital[:, 0]]
    if len(brute.axes) == 3:
        state.append(cells.get("last", 0.0))
        sampled.append(next(follow(economy.firms(), 300, 0)).last)
    weights, size = cells.mass / cells.mass.sum(), size or brute.totals["capital"]
    found = {name: abs(economy.steady.get(name, 0) - total) for name, total in brute.totals.items()}
    return {
        "value": np.abs(panel.value[:, 0] - brute.at("value", *sampled)).max() / size,
        "policy": weights @ np.abs(cells.investment - brute.at("investment", *state)) / size,
        "hazard": weights @ np.abs(cells.adjusting - brute.at("adjusting", *state)),
        "adjusting": found.pop("adjusting"),
        "totals": max(gap / max(abs(brute.totals[name]), 0.03 * size) for name, gap in found.items()),
    }


def beyond(limits, *solutions):
    return {name: gap for name, gap in gaps(*solutions).items() if not gap < limits[name]}


@seeds(24, 0)
def test_a_mix_of_costs(seed):
    mix = random_mix(seed)
    assert not beyond(FINE, declared(mix), solve_capital(mix)), mix


@seeds(4, 100)
@pytest.mark.parametrize("own", [kinked, non_convex])
def test_a_cost_of_the_users_own(seed, own):
    mix = replace(random_mix(seed, 0.5), own=own)
    assert not beyond(COARSE, declared(mix), solve_capital(mix)), mix


@seeds(6, 200)
def test_a_wait(seed):
    mix = replace(random_mix(seed), delivery=0.5 + 0.08 * (seed % 6), until_delivery=seed % 2 == 1)
    assert not beyond(COARSE, declared(mix), solve_capital(mix, 0.02)), mix


@seeds(3, 300)
def test_a_cost_of_changing_the_rate(seed):
    mix = replace(random_mix(seed), change_cost=0.3 * (1 + seed % 3))
    assert not beyond(COARSE, declared(mix), solve_capital(mix, 0.02, (-1.8, 0.9))), mix


@seeds(2, 400)
def test_a_loss_from_changing_investment(seed):
    mix = replace(random_mix(seed, 0), change_loss=0.1 * (1 + seed % 3))
    assert not beyond(COARSE, declared(mix), solve_capital(mix, 0.02, (-1, 0.9))), mix


@pytest.mark.parametrize(
    "slip",
    [{"convex": 0.25}, {"tax": 0.01, "subsidy": 0.01, "price": 1.01}, {"band": 0.03}, {"delivery": 0.9}],
)
def test_the_comparison_notices_another_model(slip):
    mix = Mix(fixed=((0.01, "goods", "uniform"),), convex=0.2)
    assert beyond(FINE, declared(replace(mix, **slip)), solve_capital(mix, 0.015))


@seeds(4, 500)
@pytest.mark.filterwarnings("ignore:Firms divide")
def test_inventories(seed):
    rng = np.random.default_rng(seed)
    price, storage, beta, size = rng.uniform([0.45, 0.01, 0.9, 0.05], [0.6, 0.04, 0.98, 0.2])
    sure, resale = size / 2 * (seed % 4 > 1), rng.choice([0.6, 1.0])
    profit = (lambda m, x: x * np.log(1 + m)) if seed % 2 else (lambda m, x: x * m**0.5)
    costs = [f.Fixed(size, "hours"), f.Fixed(sure, "goods", "constant"), f.Resale(resale)]
    given = {"price": price, "storage": storage, "discount": beta, "productivity": CHAIN, "costs": costs}
    prices = {"wage": 0.8, "marginal_utility": UTILITY}
    economy = f.equilibrium([f.Inventories(profit, **given)], parameters=prices)
    if any("smaller `tie`" in note for note in economy.notes):  # as at the seed 503
        economy = f.equilibrium([f.Inventories(profit, tie=1e-6, **given)], parameters=prices)
    brute = solve_inventories(profit, price, storage, beta, sure, 0.8 * size, resale, top=8.0)
    paid = economy.steady["adjustment_cost"] + 0.8 * economy.steady["adjustment_hours"]
    assert paid == pytest.approx(brute.totals.pop("paid"), rel=0.02)
    assert not beyond(COARSE, economy, brute, brute.totals["used"] + brute.totals["inventories"])

"""Simulated firms are on no grid, so they check the distribution; and seeds check the panel's errors."""

import numpy as np
import pytest
from khan_thomas import DELTA, GAMMA, RHO, economy

from capdyn.firms import (
    AR1,
    ChangeCost,
    ChangeLoss,
    Convex,
    Fixed,
    Grid,
    Inventories,
    Resale,
    Wait,
    equilibrium,
)
from capdyn.firms.moments import exact_moments

pytestmark = pytest.mark.slow
MIXES = {
    "band": [Fixed(0.008, free_band=0.011)],
    "constant": [Fixed(0.01, "capital", "constant"), Convex(0.05), Resale(0.975)],
    "convex": [Convex(0.3)],
    "change": [Fixed(0.004), ChangeCost(0.1)],
    "loss": [ChangeLoss(0.05, 0.01)],
    "wait": [Fixed(0.004, free_band=0.02), Wait(0.6)],
}


def scores(panel, steady, names):
    """Each mean's distance from the total, in standard errors. Firms are independent."""
    means = {total: getattr(panel, field).mean(axis=1) for field, total in names.items()}
    return {
        name: abs(each.mean() - steady[name]) / each.std() * len(each) ** 0.5 for name, each in means.items()
    }


@pytest.mark.parametrize("mix", MIXES)
def test_the_panel_agrees_with_the_distribution(mix):
    # On five nodes, many firms of the band share one rate, and it is within 0.001 of inaction's threshold.
    grid = Grid(step=0.0005 if mix == "band" else 0.01, second_nodes=50)
    solved = economy(MIXES[mix], productivity=AR1(RHO, 0.022, 5, "rouwenhorst"), grid=grid)
    panel = solved.panel(3000, 15, seed=1)
    found = scores(
        panel, solved.steady, {"capital": "capital", "cash_flow": "profit", "investment": "investment"}
    )
    if mix != "wait":
        moments = panel.moments
        for name, exact in exact_moments(solved.firms()).items():
            found[name] = abs(moments[name] - exact) / (moments.errors[name] + 2e-4)  # a share may be nil
    assert max(found.values()) < 4, found
    if mix != "loss":
        later = (1 - DELTA) * panel.capital[:, :-1] + panel.investment[:, :-1]
        assert GAMMA * panel.capital[:, 1:] == pytest.approx(later, rel=1e-9)


def test_so_does_a_panel_of_inventories():
    costs = [Fixed(0.1, "goods")]
    stores = Inventories(
        lambda m, x: x * m**0.5,
        price=0.5,
        storage=0.01,
        discount=0.97,
        productivity=AR1(0.8, 0.1),
        costs=costs,
    )
    solved = equilibrium([stores])
    found = scores(
        solved.panel(3000, 10), solved.steady, {"capital": "opening_inventories", "cash_flow": "profit"}
    )
    assert max(found.values()) < 4, found


def test_the_errors_are_the_spread_over_seeds():
    solved = economy(MIXES["band"])
    runs = [solved.panel(600, 10, seed=seed, burn_in=3).moments for seed in range(80)]
    for name in runs[0]:
        spread, stated = (
            np.std([run[name] for run in runs], ddof=1),
            np.mean([run.errors[name] for run in runs]),
        )
        assert stated == pytest.approx(spread, rel=0.3), name  # the spread itself is known to 8%


def test_a_seed_fixes_the_panel_and_years_add_up_their_periods():
    solved = economy(MIXES["band"])
    short, long = solved.panel(50, 8, burn_in=0), solved.panel(50, 2, burn_in=0, periods_per_year=4)
    assert long.capital == pytest.approx(short.capital[:, ::4])
    assert long.investment == pytest.approx(short.investment.reshape(50, 2, 4) @ GAMMA ** np.arange(4))
    assert long.summed_rate == pytest.approx(short.investment_rate.reshape(50, 2, 4).sum(axis=2))
    assert (solved.panel(50, 8, burn_in=0, seed=1).capital != short.capital).any()

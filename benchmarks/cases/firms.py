"""Khan and Thomas's (2008) economy, with their costs and with others, written with `capdyn.firms` alone."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks.measure import Trial, best_time
from capdyn.firms import (
    AR1,
    ChangeCost,
    Convex,
    Cost,
    Equilibrium,
    Firms,
    Fixed,
    Grid,
    Resale,
    Taxes,
    Wait,
    equilibrium,
)
from capdyn.firms.costs import Friction
from capdyn.reporting.results import Check

ALPHA, NU, PSI, BETA, DELTA, RHO, SIGMA_X, COST = 0.256, 0.64, 2.4, 0.977, 0.069, 0.859, 0.022, 0.0083
CAPITAL_RATIO = ALPHA / (1 / BETA - 1 + DELTA)  # to output, without costs or risk
HOURS = NU / PSI / (1 - DELTA * CAPITAL_RATIO)
FIRST_CONSUMPTION = NU / PSI * (CAPITAL_RATIO**ALPHA * HOURS**NU) ** (1 / (1 - ALPHA)) / HOURS
TOLERANCE = 1e-8
HORIZON, PEER_HORIZON, COMPARED_PERIODS = 200, 300, 40
PEER_ROOM = 0.6  # its lowest firms do not depreciate, so the bottom must be too low to tempt any
LEVEL_LIMIT, RESPONSE_LIMIT = 0.002, 0.02
NAMES = ("output", "investment", "consumption", "hours", "capital")
ONE_STATE: dict[str, list[Friction]] = {
    "no costs": [],
    "Khan-Thomas": [Fixed(COST, free_band=0.011)],
    "a large fixed cost": [Fixed(0.1)],
    "convex": [Convex(0.5)],
    "irreversible": [Resale(0.0)],
    "Cooper-Haltiwanger": [Fixed(0.039, "capital", "constant"), Convex(0.049), Resale(0.975)],
    "a kinked Cost": [Cost(lambda i, k: 0.05 * max(i - 0.1 * k, 0.0), convex=True)],
    "all at once": [
        Fixed(COST, free_band=0.011),
        Fixed(0.01, "profits", "constant", free_band=0.011),
        Convex(0.05),
        Resale(0.95),
        Taxes(0.2, 0.1),
    ],
}
TWO_STATES: dict[str, list[Friction]] = {
    "Wait": [Fixed(COST, free_band=0.011), Convex(0.05), Resale(0.95), Wait(0.7)],
    "ChangeCost": [Fixed(COST, free_band=0.011), Convex(0.05), Resale(0.95), ChangeCost(0.5)],
}

Responses = Mapping[str, np.ndarray]  # in percent, to a unit shock
Linear = tuple[Equilibrium, Responses]


def profit(k: Any, x: Any, wage: Any, tfp: Any) -> Any:
    return (1 - NU) * (tfp * x * k**ALPHA * (NU / wage) ** NU) ** (1 / (1 - NU))


def household(consumption: Any) -> dict[str, Any]:
    return {"marginal_utility": 1 / consumption, "wage": PSI * consumption}


def markets(
    consumption: Any, wage: Any, profit: Any, investment: Any, adjustment_cost: Any, adjustment_hours: Any
) -> dict[str, Any]:
    output = profit / (1 - NU)
    goods = output - investment - adjustment_cost - consumption
    return {"output": output, "hours": NU * output / wage + adjustment_hours, "goods": goods}


def declared(costs: Sequence[Friction], productivity: AR1, grid: Grid) -> Firms:
    return Firms(profit, productivity=productivity, depreciation=DELTA, discount=BETA, costs=costs, grid=grid)


def solve(plants: Firms, horizon: int, tolerance: float = TOLERANCE) -> Linear:
    economy = equilibrium(
        [household, plants, markets],
        unknowns={"consumption": FIRST_CONSUMPTION},
        targets=["goods"],
        shocks={"tfp": 1.0},
        horizon=horizon,
        tolerance=tolerance,
    )
    return economy, economy.response(tfp=RHO ** np.arange(horizon)).percent


def errors(levels: Mapping[str, float], paths: Responses, fine: Linear) -> tuple[float, float]:
    """The largest relative gap in the steady state, and that in a response as a share of its peak."""
    early = slice(COMPARED_PERIODS)
    gaps = [np.abs(paths[n][early] - fine[1][n][early]) / abs(fine[1][n]).max() for n in NAMES]
    return max(abs(levels[name] / fine[0].steady[name] - 1) for name in NAMES), np.max(gaps)


def nodes(factor: int, tolerance: float = TOLERANCE) -> Callable[[], Linear]:
    chain = AR1(RHO, SIGMA_X, nodes=5, chain="tauchen", width=2.0)
    return lambda: solve(
        declared([Fixed(COST)], chain, Grid(nodes=300 * factor, room=PEER_ROOM)), PEER_HORIZON, tolerance
    )


def khan_thomas() -> Trial:
    """The peer gets our productivity chain, first guess and tolerance, and a third of our capital nodes.

    On equal nodes both sides' errors are about 4e-4, and which is lower depends on where the nodes fall.
    """

    def peer() -> Callable[[], Any]:
        from benchmarks.peers.stage_block import solve as solve_peer

        layout = nodes(1)()[0].firms().layout
        calibration = {"beta": BETA, "delta": DELTA, "alpha": ALPHA, "nu": NU, "psi": PSI, "cost": COST} | {
            "k_grid": layout.k,
            "idle": np.maximum(np.arange(len(layout.k)) - layout.fall, 0),
            "x_grid": layout.x.ravel(),
            "Pi": layout.chain.transition,
        }
        shock = RHO ** np.arange(PEER_HORIZON)
        return lambda: solve_peer(calibration, shock, 1 / FIRST_CONSUMPTION, TOLERANCE)

    def check(ours: Linear, theirs: tuple[dict[str, float], Responses]) -> list[Check]:
        fine = nodes(16, 1e-11)()
        own, peers = errors(ours[0].steady, ours[1], fine), errors(*theirs, fine)
        return [
            Check("The peer's steady state against ours on 16 times the nodes", peers[0], LEVEL_LIMIT),
            Check("The peer's responses against the same", peers[1], RESPONSE_LIMIT),
            Check("Our steady state against the same; the limit is the peer's error", own[0], peers[0]),
            Check("Our responses, likewise", own[1], peers[1]),
        ]

    def remark(ours: Linear, _: Any) -> str:
        own, peers = (len(each[0].firms().layout.k) for each in (ours, nodes(1)()))
        return f"the peer has 5 x {peers} nodes and we have 5 x {own}, so that our error is the lower."

    return Trial(nodes(3), check, peer, remark=remark)


def _slowest(mixes: Mapping[str, Sequence[Friction]]) -> Trial:
    """Every mix is checked, on the default grids, and the slowest is the one that is timed."""
    chain, usual = AR1(RHO, SIGMA_X), Grid()
    finer = Grid(usual.step / 2, 2 * usual.nodes, usual.room, 2 * usual.second_nodes)
    denser = replace(chain, density=2 * chain.density)
    # Each is declared once, since a declaration compiles its own `Cost`.
    works = {name: partial(solve, declared(costs, chain, usual), HORIZON) for name, costs in mixes.items()}
    solved = {name: work() for name, work in works.items()}
    seconds = {name: best_time(work) for name, work in works.items()}

    def check(_: Linear) -> list[Check]:
        fine = (solve(declared(costs, denser, finer), 2 * COMPARED_PERIODS) for costs in mixes.values())
        gaps = [errors(ours.steady, paths, next(fine)) for ours, paths in solved.values()]
        level, response = np.max(gaps, axis=0)
        return [
            Check("The worst steady state, against twice the nodes of each state", level, LEVEL_LIMIT),
            Check("The worst response, against the same", response, RESPONSE_LIMIT),
        ]

    def remark(_: Linear) -> str:
        return ", ".join(f"{name} {each:.2g} s" for name, each in seconds.items()) + "."

    return Trial(works[max(seconds, key=seconds.__getitem__)], check, remark=remark)


def one_state() -> Trial:
    return _slowest(ONE_STATE)


def two_states() -> Trial:
    return _slowest(TWO_STATES)

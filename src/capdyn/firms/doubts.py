"""Warnings about results that hang on the discretisation or on the forecast rules."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from capdyn.errors import caution
from capdyn.firms.amounts import level
from capdyn.firms.choice import first_choice
from capdyn.firms.costs import Fixed, Wait, bunch
from capdyn.firms.period import Layout
from capdyn.firms.shocks import AR1
from capdyn.firms.stationary import Stationary
from capdyn.solvers.sequence_space.blocks import Jacobians

if TYPE_CHECKING:
    from capdyn.firms.block import FirmsBlock

PROBE = 0.7 ** np.arange(10)  # the shape of a trial shock
PROBE_MOVES_STOCK, TOLERATED_GAP = 0.01, 0.1
TOLERATED_RISE, ENOUGH_WIDTH = 1.15, 3.3  # of the s.d. of log x, and in such s.d.
TOLERATED_CLIPPING, TOLERATED_DIVISION, TOLERATED_FORECASTS = 1e-3, 4e-3, 0.3


def doubt_slopes(block: "FirmsBlock", jacobians: Jacobians) -> None:
    """Unless a drawn cost spreads them out, the firms of one productivity bunch and all act at once.

    The derivative then depends on whether a bunch happens to sit at a threshold, which a small path shows.
    """
    firms = block.agents
    lumpy = [cost for cost in firms.plan.frictions if isinstance(cost, Fixed | Wait)]
    stock = "capital" if "capital" in firms.totals else "inventories"
    spread_out = stock == "capital" and not bunch(lumpy)
    slopes = {name: matrix for name, matrix in jacobians.get(stock, {}).items() if firms.inputs[name]}
    if not lumpy or spread_out or len(firms.value) == 1 or not slopes:
        return
    probe = PROBE[: len(next(iter(slopes.values())))]
    moved = {
        name: matrix[: len(probe), : len(probe)] @ probe * firms.inputs[name]
        for name, matrix in slopes.items()
    }
    name = max(moved, key=lambda name: np.abs(moved[name]).max())
    peak, mass = np.abs(moved[name]).max(), firms.declaration.mass
    size = min(PROBE_MOVES_STOCK * mass * firms.totals[stock] / peak, 0.01)
    steady = {each: np.full(len(probe), value) for each, value in firms.inputs.items()}
    up, down = (
        np.array([totals[stock] for *_, totals in block.dates(steady | {name: steady[name] * (1 + move)})])
        for move in (size * probe, -size * probe)
    )
    block.seen = firms.seen
    if (gap := np.abs(mass * (up - down) / (2 * size) - moved[name]).max() / peak) > TOLERATED_GAP:
        caution(
            f"The linear response of {stock} to '{name}' is {gap:.0%} from that to a small shock, as firms "
            "bunch on the nodes of productivity. Use a denser chain, a coarser grid or a transition."
        )


def doubt_ties(firms: Stationary, clears: bool) -> None:
    """Whole rows of those who order inventories face one choice, so a tie can matter to the totals.

    On a normal chain, dividing a row brings it nearer to the continuum that the chain stands for. And where
    all firms are alike, it is how a market `clears`.
    """
    proper = firms.declaration.productivity.is_continuum if len(firms.value) > 1 else clears
    if proper or "capital" in firms.totals:
        return
    choice = first_choice(firms.policy)
    count, sizes = choice.firms(firms.distribution), choice.moves.actions
    second = np.flatnonzero(choice.moves.slots & 1)
    divided, orders = count[second] @ np.abs(sizes[second] - sizes[second - 1]), count @ np.abs(sizes)
    if divided > TOLERATED_DIVISION * orders:
        caution(
            f"Firms divide between two sizes of order that all but tie, which moves orders by "
            f"{divided / orders:.1%} and inventories by about twice that. Compare with a smaller `tie`."
        )


def doubt_forecasts(shock: str, found: Mapping[str, np.ndarray], linear: Mapping[str, np.ndarray]) -> None:
    """Rules can fit a simulation well, and still misjudge a shock that their moments do not carry."""
    gaps = {
        name: np.abs(path[: len(linear[name])] - linear[name][: len(path)]).max() / peak
        for name, path in found.items()
        if (peak := np.abs(linear[name]).max())
    }
    if gaps and gaps[name := max(gaps, key=gaps.__getitem__)] > TOLERATED_FORECASTS:
        caution(
            f"Under these forecast rules the response of {name} to '{shock}' is {gaps[name]:.0%} from "
            "the linear one. Unless a transition is as far from it, the rules need more moments."
        )


def doubt_chain(firms: Stationary, start: Layout, mass: np.ndarray, paths: Mapping[str, np.ndarray]) -> None:
    """The chain is laid out for the steady state, so it cuts off a path's wider productivity."""
    states, process = firms.layout.chain.states, firms.declaration.productivity
    beyond = np.abs(start.chain.states - np.clip(start.chain.states, states.min(), states.max())) > 1e-9
    if (share := start.firms(mass)[beyond].sum()) > TOLERATED_CLIPPING:
        caution(
            f"{share:.1%} of the firms start beyond the ends of this economy's productivity chain, and are "
            "moved to them. Raise its AR1's width."
        )
    if not isinstance(process, AR1) or not process.names or len(states) == 1:
        return
    rho, sigma = process.levels(firms.inputs)
    variance = peak = steady = sigma**2 / (1 - rho**2)
    for rho, sigma in np.broadcast(level(process.rho, paths), level(process.sigma, paths)):
        variance = rho**2 * variance + sigma**2
        peak = max(peak, variance)
    if peak > TOLERATED_RISE**2 * steady and np.ptp(states) / 2 < ENOUGH_WIDTH * np.sqrt(peak):
        caution(
            f"The s.d. of log productivity rises by {np.sqrt(peak / steady) - 1:.0%} along the path, and the "
            f"chain cuts it off. Raise the AR1's width to {4 * np.sqrt(peak / steady):.1f}."
        )

"""The firm of Eberly, Rebelo and Vincent."""

import math
from collections.abc import Callable
from functools import cache
from itertools import count
from typing import Any

import numpy as np

from benchmarks.measure import SEED, Trial
from capdyn.reporting.results import Check
from capdyn.studies.lagged_investment.experiments import checks
from capdyn.studies.lagged_investment.model.firm import STATES
from capdyn.studies.lagged_investment.model.panel import follow_policy, solve_and_simulate, uniforms
from capdyn.studies.lagged_investment.model.policy import Policy, solve_policy, spline_firms
from capdyn.studies.registry import default_settings

PEER_NODES = (60, 100)  # of capital and of investment
# Ours, coarsened to the peer's error. That is below the least that the settings allow.
EQUAL_ERROR = {
    "capital_nodes": 6,
    "investment_nodes": 11,
    "capital_step": math.inf,
    "investment_step": math.inf,
}


def firm() -> Trial:
    """Errors are taken at the peer's own nodes, those nearest to where simulated firms are."""
    settings = default_settings("lagged_investment")
    p, numerics = settings.parameters, settings.numerics
    declared = spline_firms(p, numerics.model_copy(update=EQUAL_ERROR))
    plan = declared.scout({}, {})
    spans = plan.stock, plan.last[:2]
    capital, relative = (
        np.exp(np.linspace(*span, size)) for span, size in zip(spans, PEER_NODES, strict=True)
    )
    investment = p.replacement_rate * relative

    def peer() -> Callable[[], np.ndarray]:
        from benchmarks.peers.discrete_firm import best_actions, discretise

        problem = discretise(p, capital, investment)
        return lambda: investment[best_actions(problem)].reshape(STATES, *PEER_NODES)

    @cache
    def reference() -> tuple[Policy, np.ndarray, np.ndarray, np.ndarray]:
        fine = solve_policy(spline_firms(p, numerics.refined(4)), plan)
        paths = follow_policy(fine, uniforms(1000, 89, SEED), 10)
        k, i = _nearest(capital, paths.capital[1:-1]), _nearest(investment, paths.investment[:-1])
        return fine, paths.states[1:].ravel().astype(int), k, i

    def error(solved: Policy | np.ndarray) -> float:
        fine, shock, k, i = reference()
        best, own = (
            each.choose(capital[k], investment[i])[0][shock, np.arange(len(k))]
            if isinstance(each, Policy)
            else each[shock, k, i]
            for each in (fine, solved)
        )
        return np.abs(np.log(own / best)).mean()

    def check(ours: Policy, theirs: np.ndarray) -> list[Check]:
        own, peers = error(ours), error(theirs)
        return [
            Check("The peer's mean error in log investment, against ours on a fine grid", peers, 0.02),
            Check("Our mean error against the same; the limit is the peer's error", own, peers),
            Check("The peer's error over ours, since they are meant to be equal", peers / own, 1.5),
        ]

    def remark(ours: Policy, theirs: np.ndarray) -> str:
        usual, grid = error(solve_policy(spline_firms(p, numerics), plan)), ours.choices.shape[1:]
        return (
            f"at equal error, ours on {grid[0]} x {grid[1]} nodes and the peer on {PEER_NODES[0]} x "
            f"{PEER_NODES[1]}. On our default grid the error is {error(theirs) / usual:.0f} times smaller. "
            "The peer's set-up is not timed."
        )

    return Trial(lambda: solve_policy(declared, plan), check, peer, remark=remark)


def _nearest(nodes: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.rint(np.interp(values.ravel(), nodes, np.arange(len(nodes)))).astype(int)


def firms(factor: int) -> Callable[[], Any]:
    """Each call has a new seed, so that no draws are reused."""
    settings, seeds = default_settings("lagged_investment"), count(SEED)
    simulation = settings.simulation.enlarged(factor)
    return lambda: solve_and_simulate(settings.parameters, settings.numerics, simulation, next(seeds))


def panel() -> Trial:
    def check(_: Any) -> list[Check]:
        settings = default_settings("lagged_investment")
        return checks.accuracy_checks(settings.parameters, settings.numerics, settings.simulation, SEED)[:4]

    return Trial(firms(1), check)

"""Meier's model, and its special case of Khan and Thomas (2008)."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from benchmarks.measure import SEED, Trial
from capdyn.reporting.results import Check
from capdyn.studies.registry import default_settings
from capdyn.studies.time_to_build.forecast_rules.solution import RiskySolution, solve_with_risk
from capdyn.studies.time_to_build.model import accuracy
from capdyn.studies.time_to_build.model.dynamics import Responses, linear_responses, unit_responses
from capdyn.studies.time_to_build.model.equilibrium import (
    SteadyState,
    frictionless_consumption,
    solve_steady_state,
)

HORIZON, COMPARED_PERIODS = 300, 40
DEN_HAAN_LIMITS = {"consumption": 0.0011, "capital": 0.0038}  # consumption is 1 / price
Linear = tuple[SteadyState, Responses]


def nodes(factor: int) -> Callable[[], Linear]:
    settings = default_settings("time_to_build", "khan_thomas")
    numerics = settings.numerics.replace(capital_nodes=300 * factor, horizon=HORIZON)

    def work() -> Linear:
        steady = solve_steady_state(settings.parameters, numerics)
        return steady, unit_responses(steady.economy, settings.parameters, "productivity")

    return work


def khan_thomas() -> Trial:
    """The peer gets our capital nodes, productivity chain, first guess and tolerance."""

    def peer() -> Callable[[], Any]:
        from benchmarks.peers.stage_block import solve

        steady = nodes(1)()[0]
        p, grids = steady.parameters, steady.firms.grids
        calibration = {name: getattr(p, name) for name in ("beta", "delta", "alpha", "nu", "psi")} | {
            "cost": p.xi_bar / p.phi,
            "k_grid": steady.markets.capital_unit * steady.firms.k,
            "idle": np.maximum(np.arange(grids.shape[1]) - grids.idle_fall[0], 0),
            "x_grid": np.exp(grids.productivity.states),
            "Pi": grids.productivity.transition,
        }
        price = 1 / frictionless_consumption(p, grids.productivity)
        return lambda: solve(calibration, p.rho_z ** np.arange(HORIZON), price, steady.numerics.tolerance)

    def check(ours: Linear, theirs: tuple[dict[str, float], Responses]) -> list[Check]:
        fine, fine_paths = nodes(4)()

        def errors(levels: Mapping[str, float], paths: Responses) -> tuple[float, float]:
            names = list(theirs[0])
            gaps = [
                np.abs(paths[n] - fine_paths[n])[:COMPARED_PERIODS] / abs(fine_paths[n]).max() for n in names
            ]
            return max(abs(levels[name] / fine.aggregates[name] - 1) for name in names), np.max(gaps)

        own, peers = errors(ours[0].aggregates, ours[1]), errors(*theirs)
        return [
            Check(
                "The peer's steady state against ours on 4 times the nodes", peers[0], accuracy.LEVEL_LIMIT
            ),
            Check("The peer's responses against the same", peers[1], accuracy.IMPACT_LIMIT),
            Check("Our steady state against the same; the limit is the peer's error", own[0], peers[0]),
            Check("Our responses, likewise", own[1], peers[1]),
        ]

    def remark(ours: Linear, _: Any) -> str:
        return "both sides use {} x {} nodes.".format(*ours[0].firms.grids.shape)

    return Trial(nodes(1), check, peer, remark=remark)


def khan_thomas_risk() -> Trial:
    settings = default_settings("time_to_build", "khan_thomas")

    def check(risky: RiskySolution) -> list[Check]:
        errors = risky.test()[0]
        return [
            Check(f"Den Haan maximum for {name}, on fresh shocks", errors[name, "maximum"], limit)
            for name, limit in DEN_HAAN_LIMITS.items()
        ]

    return Trial(
        lambda: solve_with_risk(settings.parameters, settings.numerics, settings.forecast_rules, SEED), check
    )


def converged() -> Trial:
    settings = default_settings("time_to_build")

    def work() -> tuple[SteadyState, Any]:
        steady = solve_steady_state(settings.parameters, settings.numerics)
        return steady, linear_responses(steady)

    def check(solved: tuple[SteadyState, Any]) -> list[Check]:
        grids = accuracy.grid_checks(*solved)
        return [Check("Doubling each grid: the largest change over its limit", _worst(grids), 1)]

    return Trial(work, check)


def _worst(checks: list[Check]) -> float:
    return float(np.max([check.value / check.limit for check in checks]))

"""Checks that solve a scenario again: on finer grids, by other methods, and without frictions."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from capdyn.errors import CapdynError, caution
from capdyn.firms.moments import exact_moments
from capdyn.reporting.results import Check
from capdyn.studies.frictions.model import cycle
from capdyn.studies.frictions.model.aggregate_risk import risky_solution
from capdyn.studies.frictions.model.economy import economy
from capdyn.studies.frictions.model.frictionless import frictionless
from capdyn.studies.frictions.model.plants import has_exact_moments
from capdyn.studies.frictions.parameters import NO_FRICTIONS, Coarse, ForecastRules, Numerics, Parameters

LEVEL_LIMIT, RESPONSE_LIMIT, SPIKE_LIMIT = 0.0005, 0.005, 0.002
SMALL_SHOCK = 0.01  # in s.d.


def refinements(p: Parameters, n: Numerics) -> dict[str, dict[str, Any]]:
    """A Tauchen or Rouwenhorst chain counts as part of the model."""
    changes: dict[str, dict[str, Any]] = {
        "the capital grid": {"capital_step": n.capital_step / 2, "capital_nodes": 2 * n.capital_nodes},
        "the horizon": {"horizon": 2 * n.horizon},
    }
    if n.productivity_chain == "normal":
        changes["the productivity chain"] = {
            "productivity_density": 2 * n.productivity_density,
            "productivity_nodes": 2 * n.productivity_nodes,
        }
        if p.switches_at_once:  # its responses converge only as both are refined
            changes["both grids"] = changes.pop("the capital grid") | changes.pop("the productivity chain")
    if p.waits:
        changes["the waiting nodes"] = {"waiting_nodes": min(2 * n.waiting_nodes, 6)}
    if p.change_cost > 0:
        changes["the nodes of last period's rate"] = {"rate_nodes": 2 * n.rate_nodes}
    return changes


def grid_checks(p: Parameters, n: Numerics) -> list[Check]:
    solved = economy(p, n)
    responses = cycle.linear_responses(solved, p)

    def doubled(change: dict[str, Any]) -> list[Check]:
        if "horizon" in change:
            gap = cycle.response_gap(responses, cycle.linear_responses(replace(solved, **change), p))
            return [Check("responses, over their peak", gap, 1e-6)]
        finer = economy(p, n.replace(**change))
        gap = cycle.response_gap(responses, cycle.linear_responses(finer, p))
        checks = [
            Check("steady state, relative", _level_gap(solved.steady, finer.steady), LEVEL_LIMIT),
            Check("responses, over their peak", gap, RESPONSE_LIMIT),
        ]
        if has_exact_moments(p):
            ours, other = (exact_moments(each.firms()) for each in (solved, finer))
            gap = max(abs(ours[name] - other[name]) for name in ("positive_spikes", "negative_spikes"))
            checks.append(Check("shares of spikes", gap, SPIKE_LIMIT))
        return checks

    return [
        check
        for grid, change in refinements(p, n).items()
        for check in _tried(f"Doubling {grid}", doubled, change)
    ]


def method_checks(p: Parameters, n: Numerics, limits: Coarse, rules: ForecastRules, seed: int) -> list[Check]:
    """On the coarse grids, against the linear responses on those."""
    solved = economy(p, limits.applied(n))
    gap = "Gap to the linear responses on the same grids, over their peak"

    def against_linear(method: Callable[..., cycle.Responses], at: Parameters, limit: float) -> list[Check]:
        return [Check(gap, cycle.response_gap(method(solved, at), cycle.linear_responses(solved, at)), limit)]

    small = p.replace(sigma_z=SMALL_SHOCK * p.sigma_z)
    return [
        *_tried("Reiter", against_linear, cycle.reiter_responses, p, 1e-4),
        *_tried("A small nonlinear transition", against_linear, cycle.nonlinear_responses, small, 3e-3),
        *_tried("Krusell-Smith", lambda: risky_solution(solved, p, rules, seed)[1]),
        *_tried("Without frictions", closed_form_checks, p, n),
    ]


def closed_form_checks(p: Parameters, n: Numerics) -> list[Check]:
    """At given prices, next period's capital moves with z to the power rho_z / (1 - alpha - nu)."""
    p = p.replace(**NO_FRICTIONS)
    solved = economy(p, n.replace(productivity_chain="normal"))
    log_z = p.rho_z ** np.arange(solved.horizon)
    capital = solved.holding().response(productivity=log_z).changes["capital"] / solved.steady["capital"]
    gap = np.abs((1 - p.alpha - p.nu) * capital - log_z)[1 : solved.horizon // 2].max()
    return [
        Check(
            "steady state against its closed form", _level_gap(solved.steady, frictionless(p)), LEVEL_LIMIT
        ),
        Check("capital's response at given prices against its closed form", float(gap), 3e-4),
    ]


def _level_gap(ours: Any, other: Any) -> float:
    return max(abs(ours[name] / other[name] - 1) for name in (*cycle.CYCLE, "capital"))


def _tried(heading: str, checks: Callable[..., list[Check]], *arguments: Any) -> list[Check]:
    """A second solution that fails is a failed check; it must not cost the user the first."""
    try:
        return [row._replace(check=f"{heading}: {row.check}") for row in checks(*arguments)]
    except CapdynError as error:
        caution(f"{heading} gave no solution. {error}")
        return [Check(f"{heading} gave no solution. {error}", math.nan, 0.0)]

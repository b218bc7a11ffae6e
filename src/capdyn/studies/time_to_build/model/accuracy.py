"""How far a solution can be trusted: identities, residuals, finer grids and a second method.

Values and limits are fractions, not percentages.
"""

import logging
import math
from dataclasses import replace
from typing import Any

import numpy as np

from capdyn.errors import ConfigError
from capdyn.firms.grids import EDGE_LIMIT
from capdyn.progress import progress
from capdyn.reporting.results import Check
from capdyn.studies.time_to_build.model.dynamics import (
    Dynamics,
    Responses,
    in_percent,
    matching_innovation,
    persistence,
    scaled,
    transition_responses,
)
from capdyn.studies.time_to_build.model.equilibrium import SteadyState, solve_steady_state

LOGGER = logging.getLogger(__name__)

LEVELS = ("output", "consumption", "investment", "capital", "hours", "tfp", "backlog", "inaction")
IMPACTS = ("output", "consumption", "investment", "hours")
LEVEL_LIMIT, IMPACT_LIMIT, HORIZON_LIMIT = 0.002, 0.02, 0.001
SHORTEST_HORIZON, SHOWN_PERIODS = 40, 21
SMALL_SHOCK_MONTHS = 0.02
REFINED_TOLERANCE = 1e-6  # of a steady state on a finer grid: its error is then far below LEVEL_LIMIT


def residual_checks(steady_state: SteadyState) -> list[Check]:
    firms, p, levels = steady_state.firms, steady_state.parameters, steady_state.solved.steady
    layout, limit = firms.layout, 100 * max(steady_state.numerics.tolerance, 1e-9)
    next_value, policy = firms.period.backward(firms.value, firms.inputs)
    sizes = np.abs(firms.value) + levels["marginal_utility"] * layout.desired[:, None]
    moved = layout.by_layer(firms.forward(firms.distribution, policy, firms.inputs) - firms.distribution)
    # A purchase keeps its size while it waits, and a sale its share of the stock.
    cells, q = steady_state.solved.cells(), p.delivery_probability
    orders = cells["mass"] * cells["investment"]
    delivered = (q * orders / (1 - (1 - q) * np.where(cells["investment"] > 0, 1 / p.gamma, p.decay))).sum()
    worn = (p.gamma - 1 + p.delta) * levels["capital"]
    rows = [
        (
            "Bellman equation: largest relative residual",
            np.abs((next_value - firms.value) / sizes).max(),
            limit,
        ),
        ("Distribution: mass moved by one more period", np.abs(moved).sum(), limit),
        ("Distribution: total mass less one", abs(layout.firms(firms.distribution).sum() - 1), limit),
        ("Goods market: excess supply over consumption", abs(levels["goods_market"]), limit),
        ("Deliveries against (gamma - 1 + delta) K", abs(delivered / worn - 1), max(limit, 1e-5)),
        ("Share of firms or capital at an end of the capital grid", firms.edge_share, EDGE_LIMIT),
    ]
    return [Check(name, float(value), bound) for name, value, bound in rows]


def response_checks(steady_state: SteadyState, dynamics: Dynamics) -> list[Check]:
    parameters, response = steady_state.parameters, dynamics.one_month
    # Capital is given on impact, so output moves only with the wage.
    implied = -parameters.sigma * parameters.nu / (1 - parameters.nu) * response["consumption"][0]
    output = np.abs(response["output"])
    rows = [
        ("Impact on output against labour supply", abs(implied / response["output"][0] - 1), 1e-6),
        ("Output response left late in the horizon", output[len(output) * 9 // 10] / output.max(), 0.02),
    ]
    return [Check(name, float(value), limit) for name, value, limit in rows]


def small_shock_check(steady_state: SteadyState, dynamics: Dynamics) -> Check:
    """The largest gap between the nonlinear and the linear path, relative to the latter's peak."""
    nonlinear = transition_responses(steady_state, dynamics, SMALL_SHOCK_MONTHS)
    innovation = matching_innovation(steady_state.parameters, SMALL_SHOCK_MONTHS)
    gap = response_gap(nonlinear, scaled(dynamics.matching, innovation))
    return Check(f"Nonlinear against linear response to {SMALL_SHOCK_MONTHS} months", gap, IMPACT_LIMIT)


def response_gap(responses: Responses, reference: Responses, periods: int | None = None) -> float:
    """The largest gap in a main aggregate over the first `periods`, relative to the reference's peak."""
    pairs = ((responses[name][:periods], reference[name][:periods]) for name in (*IMPACTS, "capital", "tfp"))
    return float(
        np.max([np.abs(ours - theirs).max() / (np.abs(theirs).max() or 1.0) for ours, theirs in pairs])
    )


def refinements(steady_state: SteadyState) -> dict[str, dict[str, Any]]:
    """Changes to the numerics that refine one grid each.

    A Tauchen or Rouwenhorst chain counts as part of the model, as in Khan and Thomas (2008).
    """
    numerics, (rows, _), k = (
        steady_state.numerics,
        steady_state.firms.value.shape,
        steady_state.firms.layout.k,
    )
    changes: dict[str, dict[str, Any]] = {
        "Doubling the capital grid": {"capital_step": math.log(k[1] / k[0]) / 2},
        "Doubling the waiting nodes": {"waiting_nodes": 2 * numerics.waiting_nodes},
    }
    if numerics.productivity_chain == "normal" and rows > 1:
        changes["Doubling the productivity grid"] = {"productivity_nodes": 2 * rows}
        changes["Widening productivity by one s.d."] = {"productivity_width": numerics.productivity_width + 1}
    return changes


def grid_checks(steady_state: SteadyState, dynamics: Dynamics) -> list[Check]:
    """The largest relative change in steady-state levels, and in the responses to either shock.

    The grids are compared over half the horizon, at half the cost, and that half against the whole.
    """
    horizon = steady_state.numerics.horizon
    other = horizon // 2 if horizon >= 2 * SHORTEST_HORIZON else 2 * horizon
    on_these_grids = _responses(steady_state, other)
    stored = dynamics.matching, dynamics.productivity
    gap = max(response_gap(*pair, SHOWN_PERIODS) for pair in zip(on_these_grids, stored, strict=True))
    name = f"{'Halving' if other < horizon else 'Doubling'} the horizon: the first {SHOWN_PERIODS} periods"
    checks = [Check(name, gap, HORIZON_LIMIT)]
    for label, change in progress(refinements(steady_state).items(), "finer grids"):
        try:
            finer = _refined(steady_state, change)
            pairs = list(zip(_responses(finer, other), on_these_grids, strict=True))
            impact = max(_gap(new[name][0], old[name][0]) for new, old in pairs for name in IMPACTS)
            later = max(response_gap(*pair, SHOWN_PERIODS) for pair in pairs)
            level = max(_gap(finer.aggregates[name], steady_state.aggregates[name]) for name in LEVELS)
        except ConfigError as error:
            LOGGER.warning("%s was not tried: %s", label, error)
            level = impact = later = math.nan
        checks.append(Check(f"{label}: steady state", level, LEVEL_LIMIT))
        checks.append(Check(f"{label}: impact responses", impact, IMPACT_LIMIT))
        checks.append(Check(f"{label}: the first {SHOWN_PERIODS} periods", later, IMPACT_LIMIT))
    return checks


def _responses(steady_state: SteadyState, horizon: int) -> list[Responses]:
    """To an innovation of 1 in log m, and to one of an s.d. in log z."""
    p, economy = steady_state.parameters, replace(steady_state.solved, horizon=horizon).economy
    sizes = {"matching": 1.0, "productivity": p.sigma_z}
    return [
        in_percent(economy.first_order({shock: sizes[shock] * rho ** np.arange(horizon)}), economy)
        for shock, rho in persistence(p).items()
    ]


def _refined(steady_state: SteadyState, change: dict[str, Any]) -> SteadyState:
    numerics = steady_state.numerics.replace(**change)
    rough = numerics.replace(tolerance=max(numerics.tolerance, REFINED_TOLERANCE))
    return solve_steady_state(steady_state.parameters, rough, steady_state.extra_room)


def _gap(first: float, second: float) -> float:
    return float(abs(first - second) / (max(abs(first), abs(second)) or 1.0))

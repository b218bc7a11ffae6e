"""The grid of last period's investment, where a cost of changing it makes that a state.

A `Span` measures a rate r as log(1 + r / (1 - depreciation)), and a level as the log of its ratio to the
usual one. Moving between nodes adds noise, which firms pay for as if they had chosen it. So the nodes crowd
where firms are.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from capdyn.firms.amounts import Now, level
from capdyn.firms.compiled.space import LAST_LEVEL, LAST_RATE, NO_SECOND
from capdyn.firms.costs import ChangeCost, ChangeLoss, Fixed, Friction
from capdyn.firms.declaration import only
from capdyn.firms.grids import EDGE_LIMIT, Plan, Span, occupied
from capdyn.firms.period import Layout
from capdyn.kernels.interpolation import SplineGrid, spline_grid

FIRST_RATES, FIRST_LEVELS = Span(-0.6, 1.0, 0.0, 0.15), Span(-3.0, 2.0, 0.0, 0.5)
LEAST_SCALE = 0.04  # of the first
TOLERATED_NOISE = 3e-3  # what it costs firms, as a share of the cost of capital


class Usual(NamedTuple):
    survival: float  # one less depreciation
    investment: float


def first_span(frictions: Sequence[Friction]) -> Span:
    return (
        FIRST_LEVELS
        if only(frictions, ChangeLoss)
        else FIRST_RATES
        if only(frictions, ChangeCost)
        else Span()
    )


def lay_out(plan: Plan, now: Now, usual: Usual) -> tuple[int, SplineGrid | None, int, np.ndarray | None]:
    """Its kind, its grid, the node of a typical firm, and the knots as the span measures them."""
    (low, high, centre, scale), count = plan.last, plan.grid.second_nodes
    if not scale:
        return NO_SECOND, None, 0, None
    if loss := only(plan.frictions, ChangeLoss):
        low = max(low, math.log(level(loss.floor, now) / usual.investment))
        high = max(high, low + 1e-2 + scale)
    first, last = (math.asinh((end - centre) / scale) for end in (low, high))
    places = first + (last - first) * np.arange(-1, count) / (count - 2)  # choices reach the inner knots
    rest = int(np.clip(np.searchsorted(places, 0.0) - 1, 1, count - 2))
    if idles := only(plan.frictions, Fixed):  # an idle firm lands on a node
        places -= (places[rest] + places[rest + 1]) / 2
    logs = centre + scale * np.sinh(places)
    knots = usual.investment * np.exp(logs) if loss else usual.survival * np.expm1(logs)
    if idles:
        knots[rest] = -knots[rest + 1]
    return LAST_LEVEL if loss else LAST_RATE, spline_grid(knots), rest, logs


def fitted(plan: Plan, layout: Layout, firms: np.ndarray) -> Span:
    """`firms` is the mass at each node."""
    logs, first = (layout.last_logs[1:] + layout.last_logs[:-1]) / 2, first_span(plan.frictions)
    centre = 0.0 if only(plan.frictions, Fixed) else float(np.average(logs, weights=firms))
    spread = math.sqrt(np.average((logs - centre) ** 2, weights=firms))
    scale = min(max(spread, LEAST_SCALE * first.scale), first.scale)
    low, high = occupied(logs, firms, share=EDGE_LIMIT / 10)
    return Span(
        min(low, centre) - 0.2 * abs(low - centre) - scale,
        high + 0.2 * abs(high - centre) + scale,
        centre,
        scale,
    )


def widened(plan: Plan, layout: Layout, firms: np.ndarray) -> tuple[Span, float]:
    span = plan.last
    at_floor = bool(only(plan.frictions, ChangeLoss)) and layout.last_logs[1] > span.low + 1e-9
    below, above, more = (
        firms[0] / firms.sum() * (not at_floor),
        firms[-1] / firms.sum(),
        (span.high - span.low) / 2,
    )
    ends = {"low": span.low - more * (below > EDGE_LIMIT), "high": span.high + more * (above > EDGE_LIMIT)}
    return span._replace(**ends), float(max(below, above))


def doubts(plan: Plan, layout: Layout, firms: np.ndarray, now: Now, user_cost: float) -> list[str]:
    steps = np.diff(layout.last_logs)
    if only(plan.frictions, Fixed):
        steps[layout.rest] = 0.0
    noise, loss, cost = (
        firms @ steps**2 / 4,
        only(plan.frictions, ChangeLoss),
        only(plan.frictions, ChangeCost),
    )
    share = noise * (
        level(loss.size, now) if loss else level(cost.size, now) / 2 / user_cost if cost else 0.0
    )
    if share <= TOLERATED_NOISE:
        return []
    return [
        f"The grid of last period's investment is coarse for this cost of changing it: it raises the cost of "
        f"capital by about {share:.1%}. Twice the Grid's second_nodes would leave a quarter of that."
    ]

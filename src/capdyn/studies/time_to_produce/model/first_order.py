"""The equations of `economy`, linearised by hand, for the many thousand solutions of an estimation.

This is nearly three times as fast as differentiating them at each draw. A test holds the two to each other.
Each name is a row of slopes on the states and controls: log deviations, but A and B, which are in levels.
"""

from typing import NamedTuple

import numpy as np

from capdyn.estimation.linear import Linear, StateForm, linear
from capdyn.estimation.sign_method import stable_graph
from capdyn.studies.time_to_produce.model.economy import SHOCK, Economy
from capdyn.studies.time_to_produce.model.steady_state import SteadyState, steady_state
from capdyn.studies.time_to_produce.parameters import Parameters

_TOLERANCE = 1e-10


class _System(NamedTuple):
    """current v + ahead E v' = 0, with the `states` first in v. `outcomes` are slopes on v."""

    current: np.ndarray
    ahead: np.ndarray
    states: int
    outcomes: dict[str, np.ndarray]


def in_percent(p: Parameters) -> Linear:
    """The variables of `Economy.report`, to first order."""
    steady = steady_state(p)
    current, ahead, count, outcomes = _linearise(p, steady)
    sizes = np.maximum(np.abs(current), np.abs(ahead)).max(axis=1, keepdims=True)
    scaled = current / sizes, ahead / sizes
    with np.errstate(all="ignore"):
        graph = stable_graph(*scaled, count)
    if graph is not None:
        transition = current[:count] @ graph
        if (
            np.abs(scaled[0] @ graph + scaled[1] @ graph @ transition).max()
            <= _TOLERANCE * np.abs(graph).max()
        ):
            rows = dict(zip(outcomes, np.array(list(outcomes.values())) @ graph, strict=True))
            rows |= _prices(p, steady, rows, transition)
            impact = np.zeros((count, 1))
            impact[-1] = p.sigma
            loadings = 100 * np.array(list(rows.values()))
            return StateForm(list(rows), [SHOCK], np.zeros(len(rows)), transition, impact, loadings)
    economy = Economy(p)  # the general solver succeeds, or says why there is no solution
    at_rest = economy.model.at(economy.model.steady_states, economy.model.steady_controls)
    return linear(economy.model, scale=dict.fromkeys(economy.report(at_rest), 100))


def _linearise(p: Parameters, steady: SteadyState) -> _System:
    h, d, stocked, beta = p.h, p.d, p.has_inventories, p.beta
    count = d + h + stocked + 2
    size = count + 2 + stocked + max(h - 1, 0) + d
    unit, zero = iter(np.eye(size)), np.zeros(size)
    k, lagged = [next(unit) for _ in range(d + 1)], [next(unit) for _ in range(h)]
    w_before, z = next(unit) if stocked else zero, next(unit)
    s, w, q = [next(unit), *lagged], next(unit) if stocked else zero, next(unit)

    y = (1 - p.alpha) * z + p.alpha * (1 - p.omega) * k[-1] + p.alpha * p.omega * w_before
    holding = p.tau * (w - k[-1]) + k[-1]
    investment = np.dot(p.w, s)
    c = (steady.Y * y - steady.S * investment - steady.H * holding - steady.W * (w - w_before)) / steady.C
    k_next = k[0] + p.delta * (s[-1] - np.dot(p.u, k))
    bend = (s[-1] - k[-1]) / p.xi if p.xi else zero  # the fall in g_S
    earned = p.alpha * (1 - p.omega) * steady.Y * (y - k[-1]) + (p.tau - 1) * steady.H * (holding - k[-1])
    wear = [p.delta * u * steady.q * q for u in p.u]
    A = [*[zero] * (h > 0), *(next(unit) for _ in range(1, h)), steady.q * (q - bend)]
    B = [*(next(unit) for _ in range(d)), earned / steady.K + steady.q * p.delta * bend - wear[-1]]

    # Each is (today, tomorrow). The kernel's log deviation is `marginal` today less `marginal` tomorrow.
    marginal = c / p.psi
    following = [k_next, *k[:-1], *s[:-1], *[w] * stocked, p.rho * z]
    equations = list(zip(following, -np.eye(count, size), strict=True))
    equations.append((marginal - q, beta * (q + B[0] / steady.q) - marginal))
    for chain, levels, costs in ((A, steady.A, [zero] * h), (B, steady.B, wear)):
        for j in range(len(chain) - 1):
            value = beta * levels[j + 1] * marginal
            equations.append((value - chain[j] - costs[j], beta * chain[j + 1] - value))
    if not h:
        equations.append((A[0], zero))
    if stocked:
        cost, payoff = p.tau * steady.H / steady.W, p.alpha * p.omega * steady.Y / steady.W
        cost, payoff = cost / (1 + cost), payoff / (1 + payoff)
        equations.append((marginal - payoff * w - cost * (holding - w), payoff * y - marginal))

    outcomes = {"output": y, "consumption": c, "investment": investment, "capital": k_next}
    outcomes |= {"inventories": w} if stocked else {}
    current, ahead = np.array(equations).swapaxes(0, 1)
    return _System(current, ahead, count, outcomes | {"projects": s[0], "tfp": z, "q": q})


def _prices(
    p: Parameters, steady: SteadyState, rows: dict[str, np.ndarray], transition: np.ndarray
) -> dict[str, np.ndarray]:
    """Each is a discounted sum of what the states are expected to bring."""
    c = rows["consumption"]
    dividend = (steady.C * c - (1 - p.alpha) * steady.Y * rows["output"]) / steady.D
    rate = (c @ transition - c) / p.psi
    flows = [(1 - p.beta) * payout @ transition - rate for payout in (dividend, c)] + [(1 - p.beta) * c]
    stock, wealth, utility = np.linalg.solve(np.eye(len(c)) - p.beta * transition.T, np.transpose(flows)).T
    return {
        "stock_price": stock,
        "consumption_claim_price": wealth,
        "risk_free_rate": rate,
        "utility": utility,
    }

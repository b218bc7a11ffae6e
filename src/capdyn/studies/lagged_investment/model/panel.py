"""Simulated firms: a stationary panel, on a grid that is widened until no firm reaches its edge.

Firms re-optimise every year, from the interpolated policy where that is smooth and by a global search in
cells that hold a jump. The draws depend on the seed alone, so panels at other parameters share them.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import ceil, log
from typing import Any

import numpy as np

from capdyn.deferred import pd
from capdyn.errors import SolverError
from capdyn.firms.grids import Plan, Span
from capdyn.firms.panel import follow
from capdyn.studies.lagged_investment.model import firm
from capdyn.studies.lagged_investment.model.choice import Problem
from capdyn.studies.lagged_investment.model.firm import REGIME_STATES
from capdyn.studies.lagged_investment.model.policy import Policy, solve_policy, spline_firms
from capdyn.studies.lagged_investment.parameters import MAX_SIMULATED_YEARS, Numerics, Parameters, Simulation

_MAX_WIDENINGS = 8
_EXACT_BURN_IN = 12  # earlier years, soon forgotten, read the policy off the grid
_FORGOTTEN = 0.01  # what may be left of the starting point after the burn-in


@dataclass(frozen=True)
class Histories:
    """The solver's own variables by (year, firm), in units of steady-state capital."""

    states: np.ndarray
    capital: np.ndarray  # k at the start of the year; it has one more row than the others
    investment: np.ndarray
    gains: np.ndarray  # -i + W


@dataclass(frozen=True)
class Panel:
    """Detrended levels by (year, firm). Capital, at the year's start, and investment include the flexible."""

    states: np.ndarray
    output: np.ndarray
    cash_flow: np.ndarray
    capital: np.ndarray
    investment: np.ndarray
    flexible_capital: np.ndarray
    flexible_investment: np.ndarray
    value: np.ndarray
    q: np.ndarray
    at_floor: np.ndarray

    @property
    def high_regime(self) -> np.ndarray:
        return self.states >= REGIME_STATES

    def ratios(self) -> dict[str, np.ndarray]:
        rates = {"investment_rate": self.investment, "cash_flow_rate": self.cash_flow}
        return {"q": self.q} | {name: flow / self.capital for name, flow in rates.items()}

    def to_frame(self) -> "pd.DataFrame":
        """A tidy panel: `firm`, `year` from 1, the three ratios and the levels."""
        years, firms = self.states.shape
        levels = ("capital", "investment", "cash_flow", "output", "value", "high_regime")
        columns = self.ratios() | {name: getattr(self, name) for name in levels}
        keys = {"firm": np.repeat(np.arange(firms), years), "year": np.tile(np.arange(1, years + 1), firms)}
        return pd.DataFrame(keys | {name: values.T.ravel() for name, values in columns.items()})


def solve_and_simulate(
    p: Parameters, numerics: Numerics, simulation: Simulation, seed: int
) -> tuple[Policy, Panel]:
    """The policy and a panel."""
    policy, histories = solve_and_follow(p, numerics, simulation, seed)
    return policy, accounts(policy, histories)


def solve_and_follow(
    p: Parameters, numerics: Numerics, simulation: Simulation, seed: int
) -> tuple[Policy, Histories]:
    """The burn-in is lengthened for firms that are slow to forget their start."""
    firm.steady_capital(p)  # refuses impossible scales before any work is done
    firms = spline_firms(p, numerics)
    plan, root = firms.scout({}, {}), max(firms.rule.slowest_root, (1 - p.delta) / p.gamma, 0.1)
    burn_in = max(simulation.burn_in, 20 * ceil(log(_FORGOTTEN) / log(root) / 20))
    if simulation.firms * (burn_in + simulation.years) > MAX_SIMULATED_YEARS:
        raise SolverError(
            f"These firms need {burn_in:,} years to forget their start. Lower simulation.firms or xi, "
            "or raise delta."
        )
    draws = uniforms(simulation.firms, burn_in + simulation.years - 1, seed)
    for _ in range(_MAX_WIDENINGS):
        policy = solve_policy(firms, plan)
        histories = follow_policy(policy, draws, simulation.years + 1)
        plan, before = _widened(plan, policy.problem, histories, firms.log_floor), plan
        if plan == before:
            return policy, histories
    raise SolverError(
        f"Firms still reach the grid's edge after {_MAX_WIDENINGS} widenings. Lower capital_exponent or "
        "the spread of the shocks, or raise investment_floor."
    )


@lru_cache(maxsize=2)
def uniforms(firms: int, years: int, seed: int) -> np.ndarray:
    """Drawn from the last year back, so that a longer burn-in leaves the later draws as they are."""
    return np.random.default_rng(seed).random((years, firms), dtype=np.float32)[::-1].copy()


class _Replay(np.random.Generator):
    """Deals out given rows of uniforms, where the library would draw its own."""

    def __init__(self, rows: list[np.ndarray]) -> None:
        super().__init__(np.random.PCG64(0))
        self.rows = iter(rows)

    def random(self, *_: Any, **__: Any) -> Any:
        return next(self.rows)


def follow_policy(policy: Policy, draws: np.ndarray, years: int, surprise: int | None = None) -> Histories:
    """The last `years` of firms that start in the steady state; each row of `draws` leads to another year.

    In the kept year `surprise`, every firm that can moves one state up within its regime.
    """
    count, skipped, step = draws.shape[1], len(draws) + 1 - years, replace(policy.step)
    rng: Any = _Replay([(np.arange(count) + 0.5) / count, *draws, draws[-1]])  # an even start; an unused end
    periods = follow(replace(policy.firms, policy=[step, policy.firms.policy[-1]]), count, rng)
    sample = next(periods)
    sample.k, sample.last = np.ones(count), np.full(count, policy.problem.replacement)
    kept = Histories(np.empty((years, count), np.uint8), *(np.empty((years + n, count)) for n in (1, 0, 0)))
    for year in range(-skipped, years):
        if year == surprise:
            sample.row = sample.row + (sample.row % REGIME_STATES < REGIME_STATES - 1)
        step.exact, opening = year >= -_EXACT_BURN_IN, (sample.row, sample.k)
        next(periods)
        if year >= 0:
            kept.states[year], kept.capital[year] = opening
            kept.investment[year], kept.gains[year] = sample.last, sample.flows["gain"]
    kept.capital[-1] = sample.k
    return kept


def accounts(policy: Policy, histories: Histories) -> Panel:
    """Add flexible capital and the fixed cost. The first year only supplies the opening flexible stock."""
    p, unit = policy.parameters, firm.steady_capital(policy.parameters)
    profits = unit * firm.profit(p, histories.capital[:-1], firm.profitability(p)[histories.states])
    flexible, capital = firm.flexible_capital(p, profits), unit * histories.capital[1:]
    opening, output = flexible[:-1], profits[1:] / (1 - p.omega)
    flexible_investment = p.gamma * flexible[1:] - (1 - p.delta) * opening
    value = profits[1:] + unit * histories.gains[1:] - p.fixed_cost / (1 - p.discount)
    return Panel(
        states=histories.states[1:],
        output=output,
        cash_flow=output - p.fixed_cost,
        capital=capital[:-1] + opening,
        investment=unit * histories.investment[1:] + flexible_investment,
        flexible_capital=opening,
        flexible_investment=flexible_investment,
        value=value + (1 - p.delta) * opening,
        q=firm.tobins_q(p, value, (capital[:-1], opening), (capital[1:], flexible[1:])),
        at_floor=histories.investment[1:] <= policy.step.stage.levels[0] * (1 + 1e-6),
    )


def _widened(plan: Plan, problem: Problem, histories: Histories, floor: float) -> Plan:
    """Move each bound that a firm came within half a cell of, except the investment floor."""
    (low, high), top, margin = plan.last[:2], plan.stock[1], plan.last[0] - plan.stock[0]
    if log(histories.investment.min() / problem.replacement) < low + problem.investment.step / 2:
        low = floor
    if log(histories.investment.max() / problem.replacement) > high - problem.investment.step / 2:
        high = 1.25 * high + problem.investment.step
    if log(histories.capital.max()) > top - problem.capital.step / 2:
        top = 1.25 * top + problem.capital.step
    more = 2 * margin * (histories.capital.min() <= problem.least_capital)
    return replace(
        plan, stock=(plan.stock[0] + (low - plan.last[0]) - float(more), top), last=Span(low, high)
    )

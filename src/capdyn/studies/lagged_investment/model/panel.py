"""Simulated firms: a stationary panel, on a grid that is widened until no firm reaches its edge.

Firms re-optimise every year, from the interpolated policy where that is smooth and by a global search in
cells that hold a jump. The draws depend on the seed alone, so panels at other parameters share them.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil, exp, log

import numpy as np
import pandas as pd

from capdyn.errors import SolverError
from capdyn.kernels.jit import kernel
from capdyn.studies.lagged_investment.model import firm
from capdyn.studies.lagged_investment.model.choice import Problem, best_peak, climb, keep_on_grid, scan
from capdyn.studies.lagged_investment.model.firm import REGIME_STATES, next_capital
from capdyn.studies.lagged_investment.model.grid import Bounds, first_bounds, locate, log_floor
from capdyn.studies.lagged_investment.model.linear import local_rule
from capdyn.studies.lagged_investment.model.policy import Policy, node_levels, solve_policy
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

    def to_frame(self) -> pd.DataFrame:
        """A tidy panel: `firm`, `year` from 1, the three ratios and the levels."""
        years, firms = self.states.shape
        levels = ("capital", "investment", "cash_flow", "output", "value", "high_regime")
        columns = self.ratios() | {name: getattr(self, name) for name in levels}
        keys = {"firm": np.repeat(np.arange(firms), years), "year": np.tile(np.arange(1, years + 1), firms)}
        return pd.DataFrame(keys | {name: values.T.ravel() for name, values in columns.items()})


def solve_and_simulate(
    p: Parameters, numerics: Numerics, simulation: Simulation, seed: int
) -> tuple[Policy, Panel]:
    """The policy and a panel. The burn-in is lengthened for firms that are slow to forget their start."""
    firm.steady_capital(p)  # refuses impossible scales before any work is done
    transition, relative_profit = firm.shock_chain(p).transition, firm.profitability(p)
    rule = local_rule(p, transition, relative_profit - 1)
    bounds = first_bounds(p, numerics, rule, (transition @ relative_profit).max())
    root = max(rule.slowest_root, (1 - p.delta) / p.gamma, 0.1)
    burn_in = max(simulation.burn_in, 20 * ceil(log(_FORGOTTEN) / log(root) / 20))
    if simulation.firms * (burn_in + simulation.years) > MAX_SIMULATED_YEARS:
        raise SolverError(
            f"These firms need {burn_in:,} years to forget their start. Lower simulation.firms or xi, "
            "or raise delta."
        )
    states = draw_states(transition, simulation.firms, burn_in + simulation.years, seed)
    for _ in range(_MAX_WIDENINGS):
        policy = solve_policy(p, numerics, bounds)
        histories = follow_policy(policy, states, simulation.years + 1)
        wider = _widened(bounds, policy.problem, histories, log_floor(p, numerics))
        if wider == bounds:
            return policy, accounts(policy, histories)
        bounds = wider
    raise SolverError(
        f"Firms still reach the grid's edge after {_MAX_WIDENINGS} widenings. Lower capital_exponent or "
        "the spread of the shocks, or raise investment_floor."
    )


def draw_states(transition: np.ndarray, firms: int, years: int, seed: int) -> np.ndarray:
    """Shock states by (year, firm), starting from their long-run shares."""
    first = np.searchsorted(np.cumsum(firm.state_shares(transition))[:-1], (np.arange(firms) + 0.5) / firms)
    return advance_states(np.cumsum(transition, axis=1), first, uniforms(firms, years - 1, seed))


@lru_cache(maxsize=2)
def uniforms(firms: int, years: int, seed: int) -> np.ndarray:
    """Drawn from the last year back, so that a longer burn-in leaves the later draws as they are."""
    return np.random.default_rng(seed).random((years, firms), dtype=np.float32)[::-1].copy()


def follow_policy(policy: Policy, states: np.ndarray, years: int) -> Histories:
    """The last `years` of firms that start in the steady state and meet these shocks."""
    problem, choices = policy.problem, policy.choices
    corners = np.stack([choices[:, 1:, 1:], choices[:, 1:, :-1], choices[:, :-1, 1:], choices[:, :-1, :-1]])
    lowest, highest, floor = corners.min(axis=0), corners.max(axis=0), problem.investment.low
    steep = highest - lowest > problem.investment.step + problem.capital.step
    rough = steep | ((lowest <= floor) & (highest > floor))
    tables = policy.spline, policy.at_nodes, node_levels(problem), choices, rough
    return Histories(states[-years:], *_simulate(problem, *tables, states, years))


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
        q=firm.tobins_q(p, value, capital[:-1], opening, capital[1:]),
        at_floor=histories.investment[1:] <= node_levels(policy.problem)[0] * (1 + 1e-6),
    )


def _widened(bounds: Bounds, problem: Problem, histories: Histories, floor: float) -> Bounds:
    """Move each bound that a firm came within half a cell of, except the investment floor."""
    low, high, top, margin = bounds
    spent = [
        log(level / problem.replacement) for level in (histories.investment.min(), histories.investment.max())
    ]
    if spent[0] < low + problem.investment.step / 2:
        low = floor
    if spent[1] > high - problem.investment.step / 2:
        high = 1.25 * high + problem.investment.step
    if log(histories.capital.max()) > top - problem.capital.step / 2:
        top = 1.25 * top + problem.capital.step
    if histories.capital.min() <= problem.least_capital:
        margin *= 3
    return Bounds(low, high, top, margin)


@kernel
def advance_states(cumulative: np.ndarray, first: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Paths of the chain from `first`. Counting thresholds avoids a branch that cannot be predicted."""
    states = np.empty((len(draws) + 1, len(first)), np.uint8)
    for n in range(len(first)):
        states[0, n] = first[n]
    for year in range(len(draws)):
        for n in range(len(first)):
            row, following = states[year, n], 0
            for column in range(2 * REGIME_STATES - 1):
                following += draws[year, n] >= cumulative[row, column]
            states[year + 1, n] = following
    return states


@kernel
def _simulate(
    problem: Problem,
    spline: np.ndarray,
    at_nodes: np.ndarray,
    levels: np.ndarray,
    choices: np.ndarray,
    rough: np.ndarray,
    states: np.ndarray,
    years: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    firms, skipped = states.shape[1], len(states) - years
    capital, investment, gains = (
        np.empty((years + 1, firms)),
        np.empty((years, firms)),
        np.empty((years, firms)),
    )
    heights, now = np.empty((len(spline), len(levels))), np.empty((firms, 4))
    for n in range(firms):
        now[n, 0], now[n, 1], now[n, 2], now[n, 3] = 1.0, problem.replacement, 0.0, 0.0
    for year in range(len(states)):
        for n in range(firms):
            z, stock, lagged = np.int64(states[year, n]), now[n, 0], now[n, 1]
            row, s = locate(problem.capital, now[n, 2])
            column, t = locate(problem.investment, now[n, 3])
            exact = year >= skipped - _EXACT_BURN_IN
            if rough[z, row, column] and not exact:
                y, gain = choices[z, row + (s > 0.5), column + (t > 0.5)], 0.0
            elif rough[z, row, column]:
                count = scan(problem, at_nodes, levels, (z, z + 1), stock, lagged, heights)
                y, gain = best_peak(problem, spline, z, stock, lagged, heights, count)
            else:
                below = (1 - t) * choices[z, row, column] + t * choices[z, row, column + 1]
                above = (1 - t) * choices[z, row + 1, column] + t * choices[z, row + 1, column + 1]
                y, gain = below + s * (above - below), 0.0
                if exact:
                    y, gain = climb(problem, spline, z, stock, lagged, y)
            spent = problem.replacement * exp(y)
            following = keep_on_grid(problem, next_capital(problem.firm, stock, lagged, spent)[0])[0]
            now[n, 0], now[n, 1], now[n, 2], now[n, 3] = following, spent, log(following), y
            if year >= skipped:
                kept = year - skipped
                capital[kept, n], capital[kept + 1, n] = stock, following
                investment[kept, n], gains[kept, n] = spent, gain
    return capital, investment, gains

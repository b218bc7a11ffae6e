"""The declared firm on the study's own grid and stage, solved by `capdyn.firms`."""

from dataclasses import dataclass, replace
from functools import partial
from math import log
from typing import Any, cast

import numpy as np

from capdyn.errors import SolverError
from capdyn.firms import Firms
from capdyn.firms.amounts import Now
from capdyn.firms.grids import Plan, Span
from capdyn.firms.period import Layout, Period
from capdyn.firms.stages import Hold, Shock
from capdyn.firms.stationary import Stationary, solve_value
from capdyn.kernels.memory import keep_freed_memory
from capdyn.studies.lagged_investment.model import firm
from capdyn.studies.lagged_investment.model.choice import Problem, Technology
from capdyn.studies.lagged_investment.model.grid import axes, first_ranges
from capdyn.studies.lagged_investment.model.linear import local_rule
from capdyn.studies.lagged_investment.model.stage import Invest, Invested, optimise
from capdyn.studies.lagged_investment.parameters import Numerics, Parameters

_ROUNDING = 1e-10


class SplineFirms(Firms):
    """A plan's ranges are logs of ratios to the steady state."""

    def __init__(self, p: Parameters, numerics: Numerics, *profit: Any, **declared: Any) -> None:
        super().__init__(*profit, **declared)
        self.p, self.numerics, self.chain = p, numerics, self.productivity.discretise({})
        self.log_floor = log(declared["costs"][0].floor / p.replacement_rate)
        self.rule = local_rule(p, self.chain.transition, firm.profitability(p) - 1)

    def scout(self, now: Now, constants: Now) -> Plan:
        outlook = (self.chain.transition @ firm.profitability(self.p)).max()
        stock, last = first_ranges(self.p, self.rule, self.log_floor, outlook)
        return Plan(self.costs, self.grid, firm.STATES, 0.0, stock, Span(*last))

    def period(self, plan: Plan, now: Now) -> Period:
        p, (capital, investment) = self.p, axes(self.p, plan, self.numerics)
        technology, k = Technology(float(p.xi), float(p.gamma), float(p.delta)), np.exp(capital.points)
        invest = Invest(Problem(technology, capital, investment, p.replacement_rate, k[0], k[-1]), self.rule)
        count, rest = investment.nodes, int(np.abs(investment.points).argmin())
        units = np.ones(plan.rows), 1.0, 2.0  # the tolerance is relative to about twice steady-state capital
        layout = Layout(self.chain, k, invest.levels, count, count, count * len(k), *units, rest=rest)
        hold = Hold(self.earnings, k, layout.x, count)
        shock = Shock(self.productivity, self.chain, p.discount, now)
        return Period(layout, [hold, invest, shock], p.discount)


def spline_firms(p: Parameters, numerics: Numerics) -> SplineFirms:
    return cast(SplineFirms, firm.declare(p, numerics, partial(SplineFirms, p, numerics)))


@dataclass(frozen=True)
class Policy:
    """Arrays run over (shock state, capital, lagged investment), in units of steady-state capital."""

    parameters: Parameters
    problem: Problem
    transition: np.ndarray
    choices: np.ndarray  # log investment over its steady state
    values: np.ndarray  # v before the fixed cost
    spline: np.ndarray  # coefficients of W = beta gamma E v
    at_nodes: np.ndarray  # the same, as a spline in capital alone at each investment node
    rounds: int
    firms: Stationary  # whose distribution is only that of the shock
    step: Invested

    def choose(self, capital: np.ndarray, lagged: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Investment, and v before the fixed cost, by a global search; a row for each shock state."""
        unknown, levels = np.full((firm.STATES, len(capital)), np.nan), self.step.stage.levels
        logs, gains = optimise(self.problem, self.spline, self.at_nodes, levels, capital, lagged, unknown)
        flow = firm.profit(self.parameters, capital, self.firms.layout.x)
        return self.problem.replacement * np.exp(logs), flow + gains


def solve_policy(firms: SplineFirms, plan: Plan) -> Policy:
    """Solve on this plan's grid; `model.panel.solve_and_simulate` finds one that suffices."""
    keep_freed_memory()
    p, period, transition = firms.p, firms.period(plan, {}), firms.chain.transition
    layout, eye = period.layout, np.eye(plan.rows)
    profits = np.tile(firm.profit(p, layout.k, layout.x), layout.layers)
    decay = ((1 - p.delta) / p.gamma) ** p.capital_exponent
    idle = np.linalg.solve(eye - p.discount * decay * transition, profits)  # of capital left to decay
    # Across a narrow grid the value is all but linear, and only its slight curvature decides the policy.
    tolerance = max(firms.numerics.tolerance * min(np.ptp(plan.stock), 1) ** 3, _ROUNDING)
    try:
        value, steps = solve_value(period, {}, period.relative(idle), tolerance)
    except SolverError as error:
        raise SolverError(
            "The firm's problem did not converge. Change numerics.capital_step and "
            "numerics.investment_step, raise numerics.tolerance, or lower beta."
        ) from error
    step, mass = cast(Invested, steps[1]), np.zeros(layout.shape)
    mass[:, 0] = firm.state_shares(transition)
    # The library measures values from a typical firm's; Q needs their level.
    taken = period.typical(profits + step.gains)
    level = np.linalg.solve(eye - p.discount * transition, taken).reshape(-1, 1, 1)
    ahead = p.discount * np.tensordot(transition, level, 1)
    step = replace(step, spline=step.spline + ahead, at_nodes=step.at_nodes + ahead)
    tables = step.choices, step.stage.by_node(value) + level, step.spline, step.at_nodes
    solved = Stationary(firms, plan, period, {}, value, steps, mass)
    return Policy(p, step.stage.problem, transition, *tables, step.stage.rounds, solved, step)

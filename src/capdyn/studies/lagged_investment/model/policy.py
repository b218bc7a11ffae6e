"""The global solution, by Howard's policy iteration on bicubic splines of the value function.

Each round finds the best investment at every node and then values that policy with cheap sweeps. The
constant part of an update dies out at the slow rate beta gamma, so it is extrapolated to its limit.
"""

from dataclasses import dataclass
from math import exp, log

import numpy as np

from capdyn.errors import SolverError
from capdyn.kernels.jit import kernel
from capdyn.studies.lagged_investment.model import firm
from capdyn.studies.lagged_investment.model.choice import Problem, best_peak, climb, keep_on_grid, scan
from capdyn.studies.lagged_investment.model.firm import STATES, next_capital
from capdyn.studies.lagged_investment.model.grid import Bounds, axes, basis, locate, spline_matrix
from capdyn.studies.lagged_investment.parameters import Numerics, Parameters

_EAGER_ROUNDS, _PATIENT_ROUNDS, _MAX_ROUNDS = 8, 40, 600
_SWEEPS = 20
_ROUNDING = 1e-10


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

    def choose(self, capital: np.ndarray, lagged: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Investment, and v before the fixed cost, by a global search; a row for each shock state."""
        unknown = np.full((STATES, len(capital)), np.nan)
        logs, gains = _optimise(self.problem, self.spline, self.at_nodes, capital, lagged, unknown)
        flow = firm.profit(self.parameters, capital, firm.profitability(self.parameters)[:, None])
        return self.problem.replacement * np.exp(logs), flow + gains


def node_levels(problem: Problem) -> np.ndarray:
    return problem.replacement * np.exp(problem.investment.points)


def solve_policy(p: Parameters, numerics: Numerics, bounds: Bounds) -> Policy:
    """Solve on the grid with these bounds; `model.panel.solve_and_simulate` finds bounds that suffice."""
    capital_axis, investment_axis = axes(p, bounds, numerics)
    problem = Problem(
        firm.Technology(float(p.xi), float(p.gamma), float(p.delta)),
        capital_axis,
        investment_axis,
        p.replacement_rate,
        exp(capital_axis.low),
        exp(capital_axis.high),
    )
    shape = (STATES, capital_axis.nodes, investment_axis.nodes)
    capital = np.repeat(np.exp(capital_axis.points), shape[2])
    lagged = np.tile(node_levels(problem), shape[1])
    transition = firm.shock_chain(p).transition
    discounted = p.discount * transition
    down, across = spline_matrix(shape[1]), spline_matrix(shape[2]).T.copy()

    def expect(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        at_nodes = down @ (discounted @ values).reshape(shape)
        return (at_nodes.reshape(-1, shape[2]) @ across).reshape(STATES, shape[1] + 2, -1), at_nodes

    profits = firm.profit(p, capital, firm.profitability(p)[:, None])
    values = _first_guess(p, profits, transition)
    choices = np.full(values.shape, np.nan)
    scale = 1 + capital + lagged
    # Across a narrow grid the value is all but linear, and only its slight curvature decides the policy.
    tolerance = max(numerics.tolerance * min(capital_axis.high - capital_axis.low, 1) ** 3, _ROUNDING)
    centre = int(np.argmin(np.log(capital) ** 2 + np.log(lagged / p.replacement_rate) ** 2))
    shares = firm.state_shares(transition)
    for rounds in range(1, _MAX_ROUNDS + 1):
        spline, at_nodes = expect(values)
        previous, choices = choices, _optimise(problem, spline, at_nodes, capital, lagged, choices)[0]
        if rounds > _EAGER_ROUNDS:  # at a kink Newton's last step can lose a little, and so cycle
            old, new = (_sweep(spline, *_follow(problem, y, capital, lagged)) for y in (previous, choices))
            choices = np.where(old > new, previous, choices)
        flows, cells, weights = _follow(problem, choices, capital, lagged)
        flows += profits
        change = _sweep(spline, flows, cells, weights) - values
        drift = shares @ change[:, centre]
        values += change + drift * p.discount / (1 - p.discount)
        error = np.max(np.abs(change - drift) / scale)
        if error < tolerance:
            spline, at_nodes = expect(values)
            grids = choices.reshape(shape), values.reshape(shape)
            return Policy(p, problem, transition, *grids, spline, at_nodes, rounds)
        if not np.isfinite(error):
            break
        # Splines overshoot at the value's kinks, so long sweeps can cycle between two policies.
        for _ in range(_SWEEPS if rounds <= _PATIENT_ROUNDS else 1 + rounds % 7):
            values = _sweep(expect(values)[0], flows, cells, weights)
    raise SolverError(
        f"The firm's problem did not converge in {rounds} rounds (error {error:.1e}). Change "
        "numerics.capital_step and numerics.investment_step, raise numerics.tolerance, or lower beta."
    )


def _first_guess(p: Parameters, profits: np.ndarray, transition: np.ndarray) -> np.ndarray:
    """The present value of the profits on capital that is left to decay."""
    decay = ((1 - p.delta) / p.gamma) ** p.capital_exponent
    return np.linalg.solve(np.eye(STATES) - p.discount * decay * transition, profits)


@kernel
def _optimise(
    problem: Problem,
    spline: np.ndarray,
    at_nodes: np.ndarray,
    capital: np.ndarray,
    lagged: np.ndarray,
    previous: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    states, axis = len(spline), problem.investment
    choices, gains = np.empty((states, len(capital))), np.empty((states, len(capital)))
    heights, levels = np.empty((states, axis.nodes)), np.empty(axis.nodes)
    for node in range(axis.nodes):
        levels[node] = problem.replacement * exp(axis.low + axis.step * node)
    for n in range(len(capital)):
        count = scan(problem, at_nodes, levels, (0, states), capital[n], lagged[n], heights)
        for z in range(states):
            choices[z, n], gains[z, n] = best_peak(problem, spline, z, capital[n], lagged[n], heights, count)
            # A peak too narrow for the scan to see every time would otherwise come and go for ever.
            if abs(previous[z, n] - choices[z, n]) > 0.5 * axis.step:
                peak, height = climb(problem, spline, z, capital[n], lagged[n], previous[z, n])
                if height > gains[z, n]:
                    choices[z, n], gains[z, n] = peak, height
    return choices, gains


@kernel
def _follow(
    problem: Problem, choices: np.ndarray, capital: np.ndarray, lagged: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What each choice costs, and the first spline coefficient and the weights of where it leads."""
    states, count = choices.shape
    flows, cells = np.empty((states, count)), np.empty((states, count), np.uint64)
    weights = np.empty((states, count, 8))
    for z in range(states):
        for n in range(count):
            spent = problem.replacement * exp(choices[z, n])
            following = next_capital(problem.firm, capital[n], lagged[n], spent)[0]
            kept, price = keep_on_grid(problem, following)
            row, s = locate(problem.capital, log(kept))
            column, t = locate(problem.investment, choices[z, n])
            flows[z, n] = price * (following - kept) - spent
            cells[z, n] = (z * (problem.capital.nodes + 2) + row) * (problem.investment.nodes + 2) + column
            for j, weight in enumerate(basis(s) + basis(t)):
                weights[z, n, j] = weight
    return flows, cells, weights


@kernel(fastmath={"contract"})
def _sweep(spline: np.ndarray, flows: np.ndarray, cells: np.ndarray, weights: np.ndarray) -> np.ndarray:
    values, flat, width = np.empty(flows.shape), spline.ravel(), np.uint64(spline.shape[2])
    for z in range(flows.shape[0]):
        for n in range(flows.shape[1]):
            total, first = flows[z, n], cells[z, n]
            for i in range(4):
                inner = 0.0
                for j in range(4):
                    inner += weights[z, n, 4 + j] * flat[first + np.uint64(j)]
                total += weights[z, n, i] * inner
                first += width
            values[z, n] = total
    return values

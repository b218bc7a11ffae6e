"""Equilibrium with aggregate risk, by the method of Krusell and Smith (1997, 1998).

Agents summarise the distribution by a few moments, and forecast those and the prices with rules. Given
the rules, value iteration solves their problem; a simulation that clears every market gives a history;
and least squares on it gives new rules. Anderson's (1965) method speeds up that fixed point.

    terms = pooled_terms(["capital"], {"productivity": chain.states})
    guess = Rules.fit(["capital"], ["price"], {"capital": terms, "price": terms}, *linear_simulation)
    solution = solve_krusell_smith(model, guess, chain.states, chain.transition, states, burn_in=100)
    test = solution.den_haan(fresh_states, burn_in=100)

Several exogenous processes make one chain, with the Kronecker product of their transition matrices and
a column of `shocks` for each. `Rules.recast` turns simple rules into a guess at richer ones.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from capdyn.cautions import gathered
from capdyn.errors import ConfigError, SolverError, caution
from capdyn.kernels.markov import checked_transition
from capdyn.progress import progress
from capdyn.solvers.krusell_smith.foresight import newton_matrix
from capdyn.solvers.krusell_smith.lanes import simulate, simulate_again
from capdyn.solvers.krusell_smith.rules import DenHaan, Rules, check_states, den_haan
from capdyn.solvers.krusell_smith.simulation import (
    Beliefs,
    History,
    ManyAtOnce,
    Model,
    MomentGrid,
    many_at_once,
)
from capdyn.solvers.numerics.anderson import Anderson

MAX_WIDENINGS = 4
GRID_MARGIN = 0.25  # either side of the moments' range, as a share of it
MAX_VALUE_ITERATIONS, PATIENCE = 20_000, 200  # the second counts iterations without progress
# A rule is doubted below this R-squared, unless its errors' s.d. is this small.
POOR_FIT, SMALL_ERROR = 0.9, 1e-3
# Relative to the latest change in the forecasts: how exactly values are found, and markets cleared.
VALUE_PRECISION, CLEARING_PRECISION = 1e-2, 0.03
JUMP = 2  # likewise: of the moments, where two lanes of a simulation meet
NEARLY_THERE = 2.5  # from this multiple of the tolerance, markets clear as exactly as is asked
OVERSHOOT = 4  # of the first change, at which Newton's steps are given up
MAX_MIXED_VALUES = 2_000_000


@dataclass(frozen=True)
class KrusellSmith:
    model: Model | ManyAtOnce
    transition: np.ndarray
    beliefs: Beliefs
    history: History  # the simulation that confirms the rules
    r_squared: dict[str, float]
    change: float  # the most that one more refit would move a log forecast
    iterations: int
    clearing_tolerance: float
    notes: tuple[str, ...] = ()

    @property
    def rules(self) -> Rules:
        return self.beliefs.rules

    def simulate(self, path: np.ndarray, start: Any = None) -> History:
        """As `lanes.simulate`, but on a wider grid if the moments leave theirs."""
        beliefs = self.beliefs
        for _ in range(MAX_WIDENINGS):
            history = simulate(self.model, beliefs, path, start=start, tolerance=self.clearing_tolerance)
            if _covers(beliefs.grid, history.log_moments):
                return history
            grid = _widened(beliefs.grid, history.log_moments)
            guess = beliefs.grid.weights(grid.points) @ beliefs.expected
            values = _iterate_values(
                self.model, self.rules, grid, beliefs.shocks, self.transition, guess, 1e-8
            )
            beliefs = Beliefs(self.rules, grid, beliefs.shocks, np.tensordot(self.transition, values, 1))
        raise SolverError("The moments keep leaving their grid. Use smaller shocks or simpler rules.")

    def den_haan(self, states: np.ndarray, burn_in: int) -> DenHaan:
        history = self.simulate(states)
        return den_haan(self.rules, states, history.log_moments, history.log_prices, burn_in)


def solve_krusell_smith(
    model: Model | ManyAtOnce,
    guess: Rules,
    shocks: np.ndarray,
    transition: np.ndarray,
    states: np.ndarray,
    *,
    burn_in: int,
    nodes: int = 4,
    tolerance: float = 1e-6,
    clearing_tolerance: float = 1e-8,
    damping: float = 0.5,
    max_iterations: int = 80,
    foresight: np.ndarray | None = None,
) -> KrusellSmith:
    """Find rules that the simulation along `states` gives back.

    Parameters
    ----------
    shocks, transition
        A row for each exogenous state: what the model is told about it, and where it leads.
    nodes
        Nodes for each moment. Their range follows from the rules, and widens if a simulation leaves it.
    tolerance
        The most that a refit may still move any log forecast along the simulation.
    damping
        The share of each plain update that is taken, before acceleration.
    foresight
        By (lead from 1, rule, price): roughly how the log outcome that a rule forecasts responds to a log
        price that is expected at that lead. With it, the updates are Newton's.
    """
    if not 0 <= burn_in < len(states) - 10:
        raise ConfigError(f"A burn-in of {burn_in} leaves too few of the {len(states)} periods.")
    transition, states = checked_transition(transition), np.asarray(states)
    many = many_at_once(model)
    opening = many.moments(many.stack([model.distribution]))[0]
    _check_setup(opening, guess, shocks, transition, states)
    if nodes < 2 or not 0 < damping <= 1:
        raise ConfigError(f"Use 2 nodes or more and a damping in (0, 1], not {nodes} and {damping}.")
    shocks = np.asarray(shocks, dtype=float).reshape(len(transition), -1)
    rules, grid = guess, _first_grid(guess, np.log(opening), states, len(transition), nodes)
    values = np.tile(model.value.ravel(), (len(transition), len(grid.points), 1))
    anderson, hints, change, probes = Anderson(), None, 1e-2, None
    slack, cold = CLEARING_PRECISION, int(many.lanes > 1)  # at first, lanes start from the steady state
    for iteration in progress(range(1, max_iterations + 1), "Krusell-Smith"):
        precision = VALUE_PRECISION * max(min(change, 1e-2), tolerance)
        values = _iterate_values(model, rules, grid, shocks, transition, values, precision)
        beliefs = Beliefs(rules, grid, shocks, np.tensordot(transition, values, 1))
        rough = slack * min(change, 1e-3) * (change > NEARLY_THERE * tolerance)
        clearing = max(clearing_tolerance, rough)
        history, hints = simulate_again(many, beliefs, states, hints, clearing, JUMP * max(change, tolerance))
        sample = history.sample(states, burn_in)
        update = rules.refit(*sample).vector - rules.vector
        before, change = change, float(np.abs(rules.with_vector(update).forecast(*sample[:2])).max())
        if change > 0.8 * before and iteration > 1:  # rough clearing may be what holds it up
            slack /= 10
        if not _covers(grid, history.log_moments):
            wider = _widened(grid, history.log_moments)
            grid, values = wider, grid.weights(wider.points) @ values
            anderson.forget()
        elif change <= tolerance and history.largest_excess_demand <= clearing_tolerance and iteration > cold:
            fit = rules.r_squared(*sample)
            with gathered() as notes:
                _check_history(transition, states, fit, sample[2].var(axis=0))
            return KrusellSmith(
                model, transition, beliefs, history, fit, change, iteration, clearing_tolerance, tuple(notes)
            )
        if foresight is not None:
            if iteration == 1:
                newton, first = newton_matrix(rules, grid, transition, foresight, *sample[:2]), change
            elif change > OVERSHOOT * max(first, tolerance):
                raise SolverError("Newton's steps for the forecast rules diverge. Leave out `foresight`.")
            update = newton @ update
        probes = probes or sample[:2]  # moves in the forecasts there have a common unit
        rules = rules.with_vector(
            anderson.mix(rules.vector + damping * update, rules.with_vector(update).forecast(*probes))
        )
    raise SolverError(
        f"The forecast rules did not converge in {max_iterations} iterations: a refit still moves a forecast "
        f"by {change:.2g} (tolerance {tolerance:g}). Try simpler rules, more periods or finer grids."
    )


def _check_setup(
    moments: np.ndarray, rules: Rules, shocks: np.ndarray, transition: np.ndarray, states: np.ndarray
) -> None:
    count = len(transition)
    check_states(states, count)
    sizes = {len(shocks), *(len(term.by_state) for terms in rules.terms.values() for term in terms)}
    if sizes != {count}:
        raise ConfigError(
            f"The shocks and the rules' terms need a row for each of the chain's {count} states."
        )
    if moments.shape != (len(rules.moments),) or not (moments > 0).all():
        raise ConfigError(
            f"`moments` must list a positive number for each of {rules.moments}, not {moments}."
        )


def _check_history(
    transition: np.ndarray, states: np.ndarray, fit: dict[str, float], variances: np.ndarray
) -> None:
    moves = np.zeros_like(transition)
    np.add.at(moves, (states[:-1], states[1:]), 1)
    seen, expected = moves > 0, moves.sum(axis=1, keepdims=True) * transition
    # Under the chain, this likelihood ratio is about chi-squared, with fewer degrees than the moves seen.
    ratio = 2 * moves[seen] @ np.log(moves[seen] / np.maximum(expected[seen], 1e-300))
    if ratio > 50 + 10 * seen.sum():
        caution(
            "The path of states is very unlikely under the transition matrix, so agents expect other shocks "
            "than they get. Draw it with `simulate_chain` from the same matrix."
        )
    for (name, r_squared), variance in zip(fit.items(), variances, strict=True):
        if r_squared < POOR_FIT and (1 - r_squared) * variance > SMALL_ERROR**2:
            caution(
                f"The rule for '{name}' forecasts poorly (R-squared {r_squared:.2f}), so this is far from an "
                "equilibrium. Add terms or moments."
            )


def _iterate_values(
    model: Model | ManyAtOnce,
    rules: Rules,
    grid: MomentGrid,
    shocks: np.ndarray,
    transition: np.ndarray,
    values: np.ndarray,
    precision: float,
) -> np.ndarray:
    count, points = len(rules.moments), grid.points
    states = np.repeat(np.arange(len(shocks)), len(points))
    forecasts = rules.forecast(states, np.tile(points, (len(shocks), 1)))
    weights = grid.weights(forecasts[:, :count]).reshape(len(shocks), len(points), -1)
    prices, shape = np.exp(forecasts[:, count:]), (len(states), *model.value.shape)
    least, last_progress, anderson = np.inf, 0, Anderson(4)
    for iteration in range(MAX_VALUE_ITERATIONS):
        expected = weights @ np.tensordot(transition, values, 1)
        previous, values = values, model.backward(expected.reshape(shape), prices, shocks[states])
        if np.size(values) != previous.size:
            raise ConfigError(f"`backward` must return a value for each aggregate state: shape {shape}.")
        values = values.reshape(previous.shape)
        gap = np.abs(values - previous).max()
        if gap < 0.99 * least:
            least, last_progress = gap, iteration
        if not np.isfinite(gap) or iteration > last_progress + PATIENCE:
            break
        if gap <= precision * min(1.0, np.abs(values).max()):
            return values
        if iteration > last_progress + 2:  # plain iteration is the surer
            anderson.forget()
        elif values.size <= MAX_MIXED_VALUES:
            values = anderson.mix(values, values - previous)
    raise SolverError(
        "Value iteration does not converge under the current forecast rules. Start from better rules, or "
        "use smaller shocks."
    )


def _first_grid(rules: Rules, start: np.ndarray, states: np.ndarray, count: int, nodes: int) -> MomentGrid:
    """Cover what the rules expect along the path, and after a long stay in any one state."""
    paths = [states, *(np.full(40, state) for state in range(count))]
    with np.errstate(all="ignore"):
        reached = np.vstack([rules.unaided_path(path, start)[:, : len(start)] for path in paths])
    if not np.abs(reached - start).max() < 5:
        raise SolverError("The first forecast rules are explosive. Use smaller shocks or more periods.")
    return _grid_round(reached, nodes)


def _grid_round(log_moments: np.ndarray, nodes: int) -> MomentGrid:
    low, high = log_moments.min(axis=0), log_moments.max(axis=0)
    margin = np.maximum(GRID_MARGIN * (high - low), 1e-4)
    return MomentGrid(low - margin, high + margin, nodes)


def _widened(grid: MomentGrid, log_moments: np.ndarray) -> MomentGrid:
    needed = _grid_round(log_moments, grid.nodes)
    return MomentGrid(np.minimum(grid.low, needed.low), np.maximum(grid.high, needed.high), grid.nodes)


def _covers(grid: MomentGrid, log_moments: np.ndarray) -> bool:
    return bool(((grid.low <= log_moments) & (log_moments <= grid.high)).all())

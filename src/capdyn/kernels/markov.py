"""Finite Markov chains, and three that stand in for x' = rho x + sigma e with standard normal e."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from capdyn.errors import ConfigError, SolverError, caution
from capdyn.kernels.jit import kernel

NEGLIGIBLE_PROBABILITY = 1e-18
ROUNDED, MISTAKEN = 1e-6, 5e-3  # gaps between a row's sum and one


class MarkovChain(NamedTuple):
    states: np.ndarray
    transition: np.ndarray  # from the row to the column


def checked_transition(transition: np.ndarray) -> np.ndarray:
    """The matrix as floats, if its rows are probabilities."""
    matrix = np.asarray(transition, dtype=float)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ConfigError(f"A transition matrix must be square, not of shape {matrix.shape}.")
    if not (matrix >= -1e-12).all():
        raise ConfigError("A transition matrix must hold probabilities, but some are negative or missing.")
    gaps = np.abs(matrix.sum(axis=1) - 1)
    if gaps.max() > ROUNDED:
        row, transposed = gaps.argmax(), np.abs(matrix.sum(axis=0) - 1).max() <= ROUNDED
        problem = f"Row {row} of the transition matrix sums to {matrix[row].sum():.6g}, not 1."
        if transposed:
            raise ConfigError(f"{problem} Its columns do: transpose it, so that moves go from row to column.")
        if gaps.max() > MISTAKEN:
            raise ConfigError(problem)
        caution(f"{problem} If its entries were rounded, divide each row by its sum.")
    return matrix


def _check_process(rho: float, sigma: float, nodes: int) -> None:
    order = "The arguments are rho, sigma, nodes, in that order."
    if not isinstance(nodes, int | np.integer) or nodes < 1:
        raise ConfigError(f"The number of nodes must be a positive integer, not {nodes!r}. {order}")
    if not abs(rho) < 1:
        raise ConfigError(f"A stationary process needs rho strictly between -1 and 1, not {rho}. {order}")
    if not 0 <= sigma < np.inf:
        raise ConfigError(f"sigma is a standard deviation, so it cannot be {sigma}.")


def unconditional_sd(rho: float, sigma: float) -> float:
    return float(sigma / np.sqrt(1 - rho**2))


def normal_density_chain(rho: float, sigma: float, states: np.ndarray) -> MarkovChain:
    """Probabilities proportional to the normal density at evenly spaced `states`.

    This is the trapezoidal rule, which converges exponentially: with a step of one `sigma`, conditional
    moments away from the ends are right to about 1e-7. Tauchen's bins add step^2 / 12 to the variance.
    """
    squared = ((states - rho * states[:, None]) / sigma) ** 2
    weights = np.exp(-0.5 * (squared - squared.min(axis=1, keepdims=True)))
    weights[weights < NEGLIGIBLE_PROBABILITY] = 0  # products of such tails are denormal, and slow
    return MarkovChain(states, weights / weights.sum(axis=1, keepdims=True))


def tauchen(rho: float, sigma: float, nodes: int, width: float) -> MarkovChain:
    """Tauchen (1986), on `width` unconditional standard deviations either side of zero."""
    _check_process(rho, sigma, nodes)
    if not 0 < width < np.inf:
        raise ConfigError(f"The width must be a positive number of standard deviations, not {width}.")
    if nodes == 1 or sigma == 0:
        return MarkovChain(np.zeros(1), np.ones((1, 1)))
    return binned_chain(rho, sigma, np.linspace(-width, width, nodes) * unconditional_sd(rho, sigma))


def binned_chain(rho: float, sigma: float, states: np.ndarray) -> MarkovChain:
    """Each of the `states` takes the probability of the values that are nearest to it."""
    edges = np.concatenate([[-np.inf], (states[1:] + states[:-1]) / 2, [np.inf]])
    scores = (edges - rho * states[:, None]) / sigma
    # Each tail is measured from its own side, where the normal distribution function keeps its digits.
    lower, upper = np.diff(ndtr(scores)), -np.diff(ndtr(-scores))
    transition = np.where(scores[:, :-1] > 0, upper, lower)
    middle = len(states) // 2
    kept = np.sqrt(transition[middle] @ (states - transition[middle] @ states) ** 2) / sigma
    if kept < 0.5:
        caution(
            f"Tauchen's chain on {len(states)} nodes keeps only {kept:.0%} of the innovation's s.d. "
            "Use more nodes, or Rouwenhorst's chain."
        )
    return MarkovChain(states, transition)


def rouwenhorst(rho: float, sigma: float, nodes: int) -> MarkovChain:
    """Rouwenhorst (1995): the variance and the autocorrelation are exact at any size."""
    _check_process(rho, sigma, nodes)
    stay = (1 + rho) / 2
    transition = np.ones((1, 1))
    for size in range(2, nodes + 1):
        grown = np.zeros((size, size))
        grown[:-1, :-1] += stay * transition
        grown[:-1, 1:] += (1 - stay) * transition
        grown[1:, :-1] += (1 - stay) * transition
        grown[1:, 1:] += stay * transition
        transition = grown / grown.sum(axis=1, keepdims=True)
    reach = unconditional_sd(rho, sigma) * np.sqrt(nodes - 1)
    return MarkovChain(np.linspace(-reach, reach, nodes), transition)


def stationary_distribution(transition: np.ndarray) -> np.ndarray:
    """By the elimination of Grassmann, Taksar and Heyman (1985), which keeps tiny probabilities exact."""
    full = checked_transition(transition)
    kept = _recurrent_states(full > 0)
    matrix = full[np.ix_(kept, kept)]
    for last in range(len(matrix) - 1, 0, -1):
        leaving = matrix[last, :last].sum()
        if leaving <= 0:
            raise SolverError(
                "The Markov chain's states barely communicate. Use more nodes or less persistence."
            )
        matrix[:last, last] /= leaving
        matrix[:last, :last] += np.outer(matrix[:last, last], matrix[last, :last])
    weights = np.ones(len(matrix))
    for state in range(1, len(matrix)):
        weights[state] = weights[:state] @ matrix[:state, state]
    shares = np.zeros(len(full))
    shares[kept] = weights / weights.sum()
    return shares


def _recurrent_states(moves: np.ndarray) -> np.ndarray:
    """The states that can be reached from every other: the rest are left for good."""
    reach = moves | np.eye(len(moves), dtype=bool)
    while not reach.all():
        steps = reach.astype(np.float32)
        reach, before = steps @ steps > 0, reach
        if (reach == before).all():
            break
    if not reach.all(axis=0).any():
        raise SolverError(
            "The Markov chain has groups of states that do not communicate, and so many stationary "
            "distributions. Use more nodes or less persistence."
        )
    return np.flatnonzero(reach.all(axis=0))


@kernel
def next_states(cumulative: np.ndarray, states: np.ndarray, uniforms: np.ndarray) -> np.ndarray:
    """One step of many chains, given the row-wise cumulative transition matrix and uniform draws."""
    following = np.empty(len(states), np.int64)
    for n in range(len(states)):
        row = state = states[n]
        while state > 0 and uniforms[n] < cumulative[row, state - 1]:
            state -= 1
        while state < len(cumulative) - 1 and uniforms[n] >= cumulative[row, state]:
            state += 1
        following[n] = state
    return following


def simulate_chain(
    transition: np.ndarray, start: int | np.ndarray, periods: int, rng: np.random.Generator
) -> np.ndarray:
    """State indices by period, beginning with `start`; an array of starts gives a column for each."""
    cumulative = np.cumsum(checked_transition(transition), axis=1)
    if not isinstance(periods, int | np.integer) or periods < 1:
        raise ConfigError(f"The number of periods must be a positive integer, not {periods!r}.")
    if not hasattr(rng, "random"):
        raise ConfigError(f"Give a generator, such as numpy.random.default_rng(1), not {rng!r}.")
    path = np.empty((periods, np.size(start)), np.int64)
    path[0] = start
    if (path[0] != start).any() or path[0].min() < 0 or path[0].max() >= len(transition):
        raise ConfigError(f"A chain of {len(transition)} states cannot start from {start}: give an index.")
    for period in range(1, periods):
        path[period] = next_states(cumulative, path[period - 1], rng.random(path.shape[1]))
    return path if np.ndim(start) else path[:, 0]

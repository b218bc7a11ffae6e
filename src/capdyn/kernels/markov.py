"""Finite Markov chains, and three that stand in for x' = rho x + sigma e with standard normal e."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from capdyn.errors import SolverError
from capdyn.kernels.jit import kernel

NEGLIGIBLE_PROBABILITY = 1e-18


class MarkovChain(NamedTuple):
    states: np.ndarray
    transition: np.ndarray  # from the row to the column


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
    if nodes == 1 or sigma == 0:
        return MarkovChain(np.zeros(1), np.ones((1, 1)))
    states = np.linspace(-width, width, nodes) * unconditional_sd(rho, sigma)
    edges = np.concatenate([[-np.inf], (states[1:] + states[:-1]) / 2, [np.inf]])
    scores = (edges - rho * states[:, None]) / sigma
    # Each tail is measured from its own side, where the normal distribution function keeps its digits.
    lower, upper = np.diff(ndtr(scores)), -np.diff(ndtr(-scores))
    return MarkovChain(states, np.where(scores[:, :-1] > 0, upper, lower))


def rouwenhorst(rho: float, sigma: float, nodes: int) -> MarkovChain:
    """Rouwenhorst (1995): the variance and the autocorrelation are exact at any size."""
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
    matrix = np.array(transition, dtype=float)
    for last in range(len(matrix) - 1, 0, -1):
        leaving = matrix[last, :last].sum()
        if leaving <= 0:
            raise SolverError(
                f"The Markov chain never moves from state {last} to a lower one, so its states do not all "
                "communicate. Use more nodes or less persistence."
            )
        matrix[:last, last] /= leaving
        matrix[:last, :last] += np.outer(matrix[:last, last], matrix[last, :last])
    weights = np.ones(len(matrix))
    for state in range(1, len(matrix)):
        weights[state] = weights[:state] @ matrix[:state, state]
    return weights / weights.sum()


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
    cumulative = np.cumsum(transition, axis=1)
    path = np.empty((periods, np.size(start)), np.int64)
    path[0] = start
    if path[0].min() < 0 or path[0].max() >= len(transition):
        raise ValueError(f"A chain of {len(transition)} states cannot start from {start}.")
    for period in range(1, periods):
        path[period] = next_states(cumulative, path[period - 1], rng.random(path.shape[1]))
    return path if np.ndim(start) else path[:, 0]

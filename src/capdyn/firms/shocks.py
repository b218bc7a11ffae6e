"""Exogenous processes, and the Markov chains that stand in for them."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from capdyn.errors import ConfigError
from capdyn.firms.amounts import Amount, Now, check, level, names_in
from capdyn.kernels import markov
from capdyn.kernels.markov import MarkovChain

MAX_NODES = 1000
WIDEST_STEP = 1.5  # in s.d. of the innovation; beyond it a normal chain loses the variance
# Where very large firms dominate, their all-or-nothing choices make the impact on investment depend on where
# the nodes fall. A chain that is meant to be fine then gets up to twice as many.
FINE_DENSITY, LARGE_SIZE_BIAS, MOST_REFINED_SPAN = 2.0, 0.5, 85.0


@dataclass(frozen=True)
class AR1:
    """log x' = rho log x + sigma e, with standard normal e.

    Parameters
    ----------
    sigma
        Name an aggregate to shock it. Its value at a date is that of the innovation which follows.
    nodes
        The size of a `tauchen` or `rouwenhorst` chain, and the least size of a `normal` one.
    chain
        `normal` weights even nodes by the density, which converges fastest.
    width
        Unconditional standard deviations either side; `rouwenhorst` sets its own.
    density
        Nodes of a `normal` chain for each `sigma`.
    """

    rho: Amount
    sigma: Amount
    nodes: int = 5
    chain: Literal["normal", "tauchen", "rouwenhorst"] = "normal"
    width: float = 4.0
    density: float = 1.25

    def __post_init__(self) -> None:
        check(self.rho, "AR1's rho", -1, 1, strict=True)
        check(self.sigma, "AR1's sigma", 0)
        check(self.width, "AR1's width", 0, strict=True)
        check(self.density, "AR1's density", 1 / WIDEST_STEP)
        if self.chain not in ("normal", "tauchen", "rouwenhorst"):
            raise ConfigError(f"AR1's chain must be normal, tauchen or rouwenhorst, not {self.chain!r}.")
        if not isinstance(self.nodes, int | np.integer) or not 1 <= self.nodes <= MAX_NODES:
            raise ConfigError(
                f"AR1's nodes must be a whole number from 1 to {MAX_NODES}, not {self.nodes!r}."
            )

    @property
    def names(self) -> list[str]:
        return names_in(self.rho, self.sigma)

    @property
    def is_continuum(self) -> bool:
        """Only a normal chain stands for one. Any other is taken at its word."""
        return self.chain == "normal"

    def levels(self, now: Now) -> tuple[float, float]:
        if strangers := [name for name in self.names if name not in now]:
            raise ConfigError(f"AR1 names '{strangers[0]}', which is none of the economy's variables.")
        rho, sigma = level(self.rho, now), level(self.sigma, now)
        check(rho, "AR1's rho", -1, 1, strict=True)
        check(sigma, "AR1's sigma", 0)
        return rho, sigma

    def discretise(self, now: Now, size_elasticity: float = 0.0, nodes: int | None = None) -> MarkovChain:
        """Aggregates weight firms by size, so a normal chain reaches higher if size rises steeply with x."""
        rho, sigma = self.levels(now)
        if self.chain == "tauchen" or sigma == 0:
            return markov.tauchen(rho, sigma, self.nodes, self.width)
        if self.chain == "rouwenhorst":
            return markov.rouwenhorst(rho, sigma, self.nodes)
        sd = markov.unconditional_sd(rho, sigma)
        size_bias = sd**2 * size_elasticity
        low, high = -self.width * sd + min(size_bias, 0), self.width * sd + max(size_bias, 0)
        span = (high - low) / sigma
        if self.density >= FINE_DENSITY and size_bias > LARGE_SIZE_BIAS:
            span = max(span, min(2 * span, MOST_REFINED_SPAN))
        nodes = nodes or max(self.nodes, math.ceil(span * self.density), 2)
        if nodes > MAX_NODES:
            raise ConfigError(
                f"The productivity chain would need {nodes:,} nodes; the limit is {MAX_NODES:,}. Lower its "
                "persistence, its variance, the returns to scale, or the chain's density or width."
            )
        return markov.normal_density_chain(rho, sigma, np.linspace(low, high, nodes))

    def transition(self, states: np.ndarray, rho: Any, sigma: Any) -> np.ndarray:
        """On the same nodes, at other values; arrays of them give a stack of matrices."""
        if np.ndim(rho) or np.ndim(sigma):
            pairs = zip(*(np.ravel(part) for part in np.broadcast_arrays(rho, sigma)), strict=True)
            return np.array([self.transition(states, *pair) for pair in pairs])
        if self.chain == "rouwenhorst" or len(states) == 1:
            raise ConfigError(
                "A shock to the volatility or persistence of productivity needs a normal or a tauchen chain, "
                "and a variance in the steady state."
            )
        if self.chain == "normal" and not sigma * WIDEST_STEP >= states[1] - states[0]:
            raise ConfigError(
                f"The volatility of productivity falls to {sigma:.3g}, too little for nodes "
                f"{states[1] - states[0]:.3g} apart. Raise the chain's density."
            )
        return _transition(self.chain, tuple(states), float(rho), float(sigma))


@lru_cache(maxsize=64)
def _transition(chain: str, states: tuple[float, ...], rho: float, sigma: float) -> np.ndarray:
    build = markov.normal_density_chain if chain == "normal" else markov.binned_chain
    return build(rho, sigma, np.array(states)).transition


@dataclass(frozen=True, eq=False)
class Chain:
    """A Markov chain of the user's own: the levels of x, and the chances of moving from row to column."""

    levels: Any
    probabilities: Any
    names = ()
    is_continuum = False

    def __post_init__(self) -> None:
        levels, size = (
            np.asarray(self.levels, dtype=float),
            len(markov.checked_transition(self.probabilities)),
        )
        if levels.shape != (size,) or not (levels > 0).all():
            raise ConfigError(
                f"A Chain of {size} states needs {size} positive levels, not logs: {self.levels}."
            )

    def discretise(self, now: Now, size_elasticity: float = 0.0, nodes: int | None = None) -> MarkovChain:
        matrix = np.asarray(self.probabilities, dtype=float)
        return MarkovChain(np.log(np.asarray(self.levels, dtype=float)), matrix / matrix.sum(axis=1)[:, None])


Process = AR1 | Chain

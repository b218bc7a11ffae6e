"""Where a projection is fitted: an inner box for the residuals, inside an outer box for the polynomials.

Lags of a slow variable are almost collinear, so an upright box round them is nearly all states that never
occur. A box along the principal axes of the simulated states spends the polynomial's accuracy where the
economy goes. A complete basis spans the same functions after any rotation, so nothing else changes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from capdyn.errors import ConfigError, SolverError

# Some directions have next to no variance. The box is that of an economy in which every state also gets
# a shock of its own, this large relative to the true one, so that it has a volume.
_THICKNESS = 0.02
_SMALLEST_SHOCK = 1e-3


@dataclass(frozen=True, eq=False)
class Box:
    """The inner box is centre + axes u for u in [-1, 1]^n; the outer one is `margin` times as wide."""

    centre: np.ndarray
    axes: np.ndarray
    margin: float = 4.0

    @classmethod
    def between(cls, lower: np.ndarray, upper: np.ndarray) -> "Box":
        lower, upper = np.array(lower, dtype=float, ndmin=1), np.array(upper, dtype=float, ndmin=1)
        if (
            lower.shape != upper.shape
            or lower.ndim != 1
            or not (np.isfinite(upper - lower) & (upper != lower)).all()
        ):
            raise ConfigError(
                f"A box needs two different, finite ends for each state, not {lower} and {upper}."
            )
        return cls((lower + upper) / 2, np.diag((upper - lower) / 2))

    @classmethod
    def around(
        cls, states: np.ndarray, transition: np.ndarray, shock: float, width: float, rotate: bool
    ) -> "Box":
        """`width` s.d. either side of the mean of simulated `states`, (states, draws).

        `transition` is the matrix of their linear law of motion, and `shock` the size of the largest shock.
        """
        if np.shape(transition) != (len(states),) * 2 or not width > 0 or states.shape[1] < 2:
            raise ConfigError(
                "A box needs several draws, a positive width and the states' transition matrix."
            )
        if np.abs(np.linalg.eigvals(transition)).max() > 1 - 1e-9:
            raise SolverError(
                "The states have a unit root, so no box holds them. Divide them by their trend."
            )
        noise = _THICKNESS * max(shock, _SMALLEST_SHOCK)
        padding = solve_discrete_lyapunov(transition, noise**2 * np.eye(len(states)), method="direct")
        covariance = np.cov(states) + padding
        if not rotate:
            return cls(states.mean(axis=1), width * np.diag(np.sqrt(np.diag(covariance))))
        variances, directions = np.linalg.eigh(covariance)
        directions *= np.sign(directions[np.abs(directions).argmax(axis=0), np.arange(len(states))])
        return cls(states.mean(axis=1), width * directions * np.sqrt(variances))

    def narrowed(self, share: float) -> "Box":
        """A smaller inner box within the same outer one."""
        return Box(self.centre, share * self.axes, self.margin / share)

    def inner_points(self, unit: np.ndarray) -> np.ndarray:
        return self.centre[:, None] + self.axes @ unit

    def outer_coordinates(self, states: np.ndarray) -> np.ndarray:
        """States mapped so that the outer box is [-1, 1]^n."""
        deviations = states.reshape(len(states), -1) - self.centre[:, None]
        return (self._inverse @ deviations).reshape(states.shape)

    @cached_property
    def _inverse(self) -> np.ndarray:
        return np.linalg.inv(self.margin * self.axes)

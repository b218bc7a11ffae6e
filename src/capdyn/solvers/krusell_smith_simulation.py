"""Simulating an economy whose agents forecast with rules, while every market clears in every period.

Agents take next period's moments from the rules, but today's prices are those that clear the markets:
they choose anew at each trial price. Values between the nodes of the moments' grid are polynomials.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import Any, Protocol

import numpy as np

from capdyn.errors import ConfigError, SolverError
from capdyn.solvers.krusell_smith_rules import Rules, check_states

OVERHANG = 1.2  # forecasts are held within this many half-widths of the grid's centre
DIFFERENCE_STEP = 1e-6
MAX_PRICE_TRIALS = 200
LARGEST_PRICE_STEP = 0.1


class Model(Protocol):
    """One period of an economy. Moments and prices are positive, and ordered as in the rules.

    `expected` is next period's value, averaged over the exogenous states but not discounted. `shocks`
    is a row of the table of exogenous states. A distribution and a policy may be anything.
    """

    @property
    def value(self) -> np.ndarray:
        """A first guess at the value in any aggregate state, such as the steady state's."""

    @property
    def distribution(self) -> Any:
        """Where simulations start."""

    def backward(self, expected: np.ndarray, prices: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """Values in many aggregate states at once, one for each row of the arguments.

        Iteration is much faster if constants that affect no choice are taken out of them.
        """

    def moments(self, distribution: Any) -> Sequence[float]: ...

    def trade(
        self, distribution: Any, expected: np.ndarray, prices: np.ndarray, shocks: np.ndarray
    ) -> tuple[Sequence[float], Any]:
        """The relative excess demand in each market at trial prices, and the policy behind it."""

    def advance(self, distribution: Any, policy: Any) -> tuple[Any, Mapping[str, float]]:
        """Next period's distribution, and the aggregates of this one."""


@dataclass(frozen=True)
class MomentGrid:
    """Chebyshev nodes in each log moment, from `low` to `high`."""

    low: np.ndarray
    high: np.ndarray
    nodes: int

    @cached_property
    def _unit_nodes(self) -> np.ndarray:
        return np.polynomial.chebyshev.chebpts1(self.nodes)

    @cached_property
    def _basis(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        lagrange = np.linalg.inv(np.vander(self._unit_nodes, increasing=True))
        return (self.high + self.low) / 2, (self.high - self.low) / 2, np.arange(self.nodes), lagrange

    @property
    def points(self) -> np.ndarray:
        centre, radius, _, _ = self._basis
        return centre + radius * np.array(list(product(self._unit_nodes, repeat=len(self.low))))

    def weights(self, log_moments: np.ndarray) -> np.ndarray:
        """The weight of each of `points`, for one vector of log moments or for an array of them."""
        centre, radius, powers, lagrange = self._basis
        scaled = np.minimum(np.maximum((log_moments - centre) / radius, -OVERHANG), OVERHANG)
        each = scaled[..., None] ** powers @ lagrange
        weights = each[..., 0, :]
        for moment in range(1, len(centre)):
            weights = (weights[..., None] * each[..., moment, None, :]).reshape(*scaled.shape[:-1], -1)
        return weights


@dataclass(frozen=True)
class Beliefs:
    """The rules, and the expected values that they imply by today's state and tomorrow's moments."""

    rules: Rules
    grid: MomentGrid
    shocks: np.ndarray  # state, shock
    expected: np.ndarray  # state, point of the grid, the model's value flattened


@dataclass(frozen=True)
class History:
    """Series by date; `log_moments` has one more row, for the end of the last period."""

    log_moments: np.ndarray
    log_prices: np.ndarray
    surprises: np.ndarray  # log prices less their forecasts
    aggregates: dict[str, np.ndarray]
    largest_excess_demand: float
    distribution: Any  # at the end

    def sample(self, states: np.ndarray, burn_in: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The states, log moments and outcomes that `Rules.refit` and `Rules.r_squared` take."""
        outcomes = np.column_stack([self.log_moments[1:], self.log_prices])
        return states[burn_in:], self.log_moments[burn_in:-1], outcomes[burn_in:]


def simulate(
    model: Model,
    beliefs: Beliefs,
    path: np.ndarray,
    *,
    start: Any = None,
    tolerance: float = 1e-8,
    surprises: np.ndarray | None = None,
) -> History:
    """Follow the distribution from `start`, or from the model's own, along a path of exogenous states.

    Parameters
    ----------
    path
        The index of the state at each date; or for each date a row of interpolation weights on the
        states, which lets an impulse response move between them.
    tolerance
        The largest excess demand that counts as clearing.
    surprises
        Those of an earlier simulation of the same path, as a guess.
    """
    path = np.asarray(path)
    if path.ndim == 1:
        check_states(path, len(beliefs.shocks))
    rules, shape, count = beliefs.rules, model.value.shape, len(beliefs.rules.moments)
    distribution = model.distribution if start is None else start
    log_moments = np.empty((len(path) + 1, count))
    log_prices, forecasts = np.empty((2, len(path), len(rules.prices)))
    guesses = np.zeros_like(log_prices) if surprises is None else surprises
    auctioneer, rows, drift = _Auctioneer(tolerance), [], np.zeros(len(rules.prices))

    def continuation(state: int, moments: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        forecast = rules.forecast(state, moments)
        expected = beliefs.grid.weights(forecast[:count]) @ beliefs.expected[state]
        return expected, forecast[count:], beliefs.shocks[state]

    for date, state in enumerate(path):
        log_moments[date] = _log_moments(model, distribution, rules, date)
        if path.ndim == 1:
            expected, forecasts[date], shocks = continuation(state, log_moments[date])
        else:
            each = zip(*(continuation(node, log_moments[date]) for node in range(len(state))), strict=True)
            expected, forecasts[date], shocks = (state @ np.array(part) for part in each)
        trade = partial(model.trade, distribution, expected.reshape(shape), shocks=shocks)
        guess = forecasts[date] + guesses[date]
        log_prices[date], policy = auctioneer.clear(trade, guess + drift, date)
        drift = log_prices[date] - guess
        distribution, aggregates = model.advance(distribution, policy)
        rows.append(aggregates)
    log_moments[-1] = _log_moments(model, distribution, rules, len(path))
    series = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return History(log_moments, log_prices, log_prices - forecasts, series, auctioneer.worst, distribution)


def _log_moments(model: Model, distribution: Any, rules: Rules, date: int) -> np.ndarray:
    moments = model.moments(distribution)
    if not all(moment > 0 for moment in moments):
        raise SolverError(
            f"The moments {', '.join(rules.moments)} are not all positive at date {date}, so rules in "
            "logs cannot forecast them. Use smaller shocks or another method."
        )
    return np.log(moments)


class _Auctioneer:
    """Broyden's method in log prices. The inverse Jacobian is kept from one period to the next."""

    def __init__(self, tolerance: float) -> None:
        self.tolerance, self.worst = tolerance, 0.0
        self.inverse: np.ndarray | None = None

    def clear(self, trade: Callable[..., Any], guess: np.ndarray, date: int) -> tuple[np.ndarray, Any]:
        def at(log_prices: np.ndarray) -> tuple[np.ndarray, Any]:
            excess, policy = trade(np.exp(log_prices))
            return np.array(excess), policy

        point, (excess, policy) = guess, at(guess)
        if excess.shape != guess.shape:
            raise ConfigError(
                f"`trade` must return a list of {len(guess)} excess demands, one for each price."
            )
        length, fresh = 1.0, False
        for _ in range(MAX_PRICE_TRIALS):
            largest = float(abs(excess).max())
            if largest <= self.tolerance:
                self.worst = max(self.worst, largest)
                return point if self.inverse is None else point - self.inverse @ excess, policy
            if not np.isfinite(largest):
                break
            if self.inverse is None:
                moves = DIFFERENCE_STEP * np.eye(len(point))
                slopes = np.column_stack([at(point + move)[0] - excess for move in moves]) / DIFFERENCE_STEP
                self.inverse, fresh = np.linalg.pinv(np.nan_to_num(slopes)), True
            newton = -self.inverse @ excess
            step = newton * length / max(1.0, abs(newton).max() / LARGEST_PRICE_STEP)
            trial, trial_policy = at(point + step)
            # Progress is measured by the remaining Newton step, which is free of the markets' units.
            left = self.inverse @ trial
            if left @ left < newton @ newton:
                moved = left + newton
                if step @ moved > 0:
                    self.inverse = self.inverse + (step - moved)[:, None] * (
                        step @ self.inverse / (step @ moved)
                    )
                point, excess, policy, length, fresh = point + step, trial, trial_policy, 1.0, False
            elif fresh:
                length /= 2
            else:
                self.inverse = None
        raise SolverError(
            f"No prices clear the markets at date {date}: excess demand is still {abs(excess).max():.2g} "
            f"(tolerance {self.tolerance:g}). Demand may jump; use finer grids or smaller shocks."
        )

"""What the Krusell-Smith solver asks of a model, what its agents believe, and what a simulation gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, Protocol, runtime_checkable

import numpy as np

from capdyn.solvers.krusell_smith.rules import Rules

OVERHANG = 1.2  # forecasts are held within this many half-widths of the grid's centre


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


@runtime_checkable
class ManyAtOnce(Protocol):
    """A `Model` that trades in many economies at once, one for each row of the arguments. Values are flat."""

    lanes: int  # the most that are worth it
    value: np.ndarray
    distribution: Any

    def backward(self, expected: np.ndarray, prices: np.ndarray, shocks: np.ndarray) -> np.ndarray: ...

    def stack(self, distributions: Sequence[Any]) -> np.ndarray:
        """A simulation begins with this."""

    def unstack(self, distributions: np.ndarray, row: int) -> Any: ...

    def moments(self, distributions: np.ndarray) -> np.ndarray: ...

    def trade(
        self, distributions: np.ndarray, expected: np.ndarray, prices: np.ndarray, shocks: np.ndarray
    ) -> tuple[np.ndarray, Any]: ...

    def advance(self, trades: Any, rows: list[int]) -> tuple[np.ndarray, Sequence[str], Any]:
        """For the rows that have cleared: the next distributions, the aggregates' names, and their levels."""


class _OneByOne:
    lanes = 1

    def __init__(self, model: Model) -> None:
        self.model, self.value, self.distribution = model, model.value, model.distribution

    def backward(self, expected: np.ndarray, prices: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        return self.model.backward(expected, prices, shocks)

    def stack(self, distributions: Sequence[Any]) -> np.ndarray:
        stacked = np.empty(1, object)
        stacked[0] = distributions[0]
        return stacked

    def unstack(self, distributions: np.ndarray, row: int) -> Any:
        return distributions[0]

    def moments(self, distributions: np.ndarray) -> np.ndarray:
        return np.array([self.model.moments(distributions[0])])

    def trade(
        self, distributions: np.ndarray, expected: np.ndarray, prices: np.ndarray, shocks: np.ndarray
    ) -> tuple[np.ndarray, Any]:
        future = expected.reshape(self.value.shape).copy()
        excess, policy = self.model.trade(distributions[0], future, prices[0], shocks=shocks[0].copy())
        return np.array([excess]), (distributions[0], policy)

    def advance(self, trades: Any, rows: list[int]) -> tuple[np.ndarray, Sequence[str], Any]:
        following, aggregates = self.model.advance(*trades)
        self.names: Sequence[str] = getattr(self, "names", list(aggregates))
        return self.stack([following]), self.names, [[aggregates[name] for name in self.names]]


def many_at_once(model: Model | ManyAtOnce) -> ManyAtOnce:
    return model if isinstance(model, ManyAtOnce) else _OneByOne(model)


@dataclass(frozen=True)
class MomentGrid:
    """Chebyshev nodes in each log moment, from `low` to `high`. Values between them are polynomials."""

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
    closing: np.ndarray  # each period's log moments at its end; the next's, but where two lanes meet

    def sample(self, states: np.ndarray, burn_in: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The states, log moments and outcomes that `Rules.refit` and `Rules.r_squared` take."""
        outcomes = np.column_stack([self.closing, self.log_prices])
        return states[burn_in:], self.log_moments[burn_in:-1], outcomes[burn_in:]

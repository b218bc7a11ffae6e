"""How the data measure a model's variables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from capdyn.config.likelihood import STEADY_STATE
from capdyn.errors import ConfigError, SolverError
from capdyn.estimation.kalman import System, stationary_covariance
from capdyn.estimation.linear import Linear, StateForm, changes


@dataclass(frozen=True)
class Observable:
    """One column of the data. `mean`, `error` and `error_persistence` are numbers or parameters' names.

    Attributes
    ----------
    variable : the model's; by default the column's name.
    growth : the column holds the variable's change since the period before.
    mean : of the column; "steady_state" takes the variable's.
    error : the s.d. of the innovation to an AR(1) measurement error.
    error_in_level : with `growth`, the error is in the level and so is differenced with it.
    """

    variable: str | None = None
    growth: bool = False
    mean: float | str = 0.0
    error: float | str = 0.0
    error_persistence: float | str = 0.0
    error_in_level: bool = False

    @property
    def parameters(self) -> list[str]:
        given = self.mean, self.error, self.error_persistence
        return [name for name in given if isinstance(name, str) and name != STEADY_STATE]


class Measured(NamedTuple):
    """A solution cut down to the observed variables, with an entry for each in every array."""

    solution: Linear
    growth: np.ndarray
    means: np.ndarray
    errors: np.ndarray
    persistence: np.ndarray
    differenced: np.ndarray  # errors that are in the level of a growth rate

    def error_responses(self, periods: int) -> np.ndarray:
        return changes(self.errors * self.persistence ** np.arange(periods)[:, None], self.differenced)

    def error_autocovariances(self, lags: int) -> np.ndarray:
        """(lags, observables)."""
        distances = np.abs(np.arange(-1, lags + 1))[:, None]
        levels = self.errors**2 / (1 - self.persistence**2) * self.persistence**distances
        return np.where(self.differenced, 2 * levels[1:-1] - levels[:-2] - levels[2:], levels[1:-1])

    def system(self) -> System:
        """The model's states, then the errors that have a memory, then last period's levels."""
        model = self.solution
        assert isinstance(model, StateForm)
        lasting = (self.errors != 0) & ((self.persistence != 0) | self.differenced)
        (n, shocks), kept = model.impact.shape, np.count_nonzero(lasting)
        size = n + kept + np.count_nonzero(self.growth)
        transition, impact = np.zeros((size, size)), np.zeros((size, shocks + kept))
        loadings = np.zeros((len(self.growth), size))
        transition[:n, :n], impact[:n, :shocks], loadings[:, :n] = (
            model.transition,
            model.impact,
            model.loadings,
        )
        own, earlier = n, n + kept
        for row in range(len(lasting)):  # on so few rows a loop is quicker than indexing by arrays
            if self.growth[row]:
                transition[earlier, :n], loadings[row, earlier] = model.loadings[row], -1.0
                if lasting[row] and self.differenced[row]:
                    transition[earlier, own] = 1.0
                earlier += 1
            if lasting[row]:
                transition[own, own], impact[own, shocks + own - n] = self.persistence[row], self.errors[row]
                loadings[row, own], own = 1.0, own + 1
        if model.start is None:
            start = stationary_covariance(transition, impact)
        else:
            start, errors = np.zeros((size, size)), np.arange(n, n + kept)
            start[:n, :n] = model.start
            start[errors, errors] = (self.errors**2 / (1 - self.persistence**2))[lasting]
        return System(transition, impact, loadings, np.where(lasting, 0.0, self.errors**2), start)


def measure(solution: Linear, observables: Mapping[str, Observable], values: Mapping[str, float]) -> Measured:
    picked = solution.pick([one.variable or name for name, one in observables.items()])

    def number(name: str, given: float | str) -> float:
        if isinstance(given, str) and given not in values:
            raise ConfigError(f"The observable '{name}' needs a value or a prior for '{given}'.")
        return values[given] if isinstance(given, str) else given

    rows = []
    for (name, one), steady in zip(observables.items(), picked.steady.tolist(), strict=True):
        mean = (0.0 if one.growth else steady) if one.mean == STEADY_STATE else number(name, one.mean)
        error, persistence = number(name, one.error), number(name, one.error_persistence)
        if mean != mean:
            raise ConfigError(f"The observable '{name}' needs a mean: this solution holds no steady state.")
        if not (error >= 0 and abs(persistence) < 1):
            raise SolverError(
                f"The error in '{name}' has s.d. {error:g} and persistence {persistence:g}; the first must "
                "not be negative, and the second must be inside -1 to 1."
            )
        rows.append((one.growth, mean, error, persistence, one.growth and one.error_in_level))
    growth, means, errors, persistence_of, differenced = np.array(rows, dtype=float).T
    return Measured(picked, growth > 0, means, errors, persistence_of, differenced > 0)

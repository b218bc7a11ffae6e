"""Any first-order solution in one of two forms: a law of motion for states, or a moving average.

Variables are deviations from their steady state, and shocks are independent with unit variance.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack

from capdyn.config.section import nearest
from capdyn.errors import ConfigError, SolverError
from capdyn.estimation.kalman import stationary_covariance
from capdyn.estimation.sign_method import quick_solution
from capdyn.solvers.dynamic_model.model import DynamicModel
from capdyn.solvers.perturbation import Perturbation, perturb
from capdyn.solvers.reiter.state_space import StateSpace
from capdyn.solvers.sequence_space.economy import Economy


class AR1(NamedTuple):
    """A shock to a sequence-space economy; `sd` is that of its innovation."""

    persistence: float
    sd: float


@dataclass(frozen=True, eq=False)
class _Named:
    variables: Sequence[str]
    shocks: Sequence[str]
    steady: np.ndarray

    def rows(self, names: Sequence[str]) -> list[int]:
        places = {name: row for row, name in enumerate(self.variables)}
        for name in names:
            if name not in places:
                raise ConfigError(f"The model has no variable '{name}'. {nearest(name, places)}")
        return [places[name] for name in names]


@dataclass(frozen=True, eq=False)
class StateForm(_Named):
    """x_t = transition x_{t-1} + impact e_t, and the variables are loadings x_t.

    `start` is the covariance of the states in the data's first period; None is the stationary one.
    """

    transition: np.ndarray
    impact: np.ndarray
    loadings: np.ndarray
    start: np.ndarray | None = None

    def responses(self, periods: int) -> np.ndarray:
        """(periods, variables, shocks), from impact."""
        return self.loadings @ self.paths(self.impact, periods)

    def paths(self, states: np.ndarray, periods: int) -> np.ndarray:
        """The states from these on, with no further shock."""
        found = np.empty((periods, *states.shape))
        for date in range(periods):
            found[date], states = states, self.transition @ states
        return found

    def variances(self, growth: np.ndarray) -> np.ndarray:
        """(variables, shocks): what each shock adds to the variance of the level, or of the change."""
        first = self.loadings @ self.impact
        later = self.loadings @ self.transition - growth[:, None] * self.loadings
        parts = [stationary_covariance(self.transition, column[:, None]) for column in self.impact.T]
        return first**2 + np.column_stack([((later @ part) * later).sum(axis=1) for part in parts])

    def pick(self, names: Sequence[str], scales: Any = 1.0) -> "StateForm":
        rows = self.rows(names)
        loadings = (self.loadings[rows].T * scales).T
        steady = self.steady[rows] * scales
        return StateForm(names, self.shocks, steady, self.transition, self.impact, loadings, self.start)


@dataclass(frozen=True, eq=False)
class MovingAverage(_Named):
    """`weights` are the responses (periods, variables, shocks), which are taken to end there."""

    weights: np.ndarray

    def responses(self, periods: int) -> np.ndarray:
        missing = max(periods - len(self.weights), 0)
        return np.pad(self.weights[:periods], ((0, missing), (0, 0), (0, 0)))

    def variances(self, growth: np.ndarray) -> np.ndarray:
        return (changes(self.weights, growth) ** 2).sum(axis=0)

    def pick(self, names: Sequence[str], scales: Any = 1.0) -> "MovingAverage":
        rows = self.rows(names)
        weights = self.weights[:, rows] * np.reshape(scales, (-1, 1))
        return MovingAverage(names, self.shocks, self.steady[rows] * scales, weights)


Linear = StateForm | MovingAverage


def changes(paths: np.ndarray, growth: np.ndarray) -> np.ndarray:
    """First differences, from zero, of the variables (the second axis) that `growth` marks."""
    found = paths.copy()
    found[1:, growth] -= paths[:-1, growth]
    return found


def linear(
    solution: Any,
    shocks: Mapping[str, Any] | None = None,
    *,
    scale: float | Mapping[str, float] | None = None,
    start: np.ndarray | None = None,
) -> Linear:
    """Bring a solution to the form that the likelihood takes.

    Parameters
    ----------
    solution
        A `DynamicModel` or its first-order `Perturbation`, which know their shocks; a sequence-space
        `Economy`; Reiter's `StateSpace`; or responses to one s.d., by shock and then by variable.
    shocks
        For an `Economy`, each shock's `AR1`, or its path after one s.d. For a `StateSpace`, each
        innovation's s.d. A shock that is left out stays at zero.
    scale
        Multiplies every variable, as 100 does for logs; or each that it names, and drops the others.
    start
        The covariance of the states in the data's first period, in place of the stationary one.
    """
    if isinstance(solution, Linear) and shocks is None and scale is None and start is None:
        return solution
    if (shocks is not None) != isinstance(solution, Economy | StateSpace):
        raise ConfigError(
            "An Economy or a StateSpace needs the sizes of its shocks, as in linear(economy, {'tfp': "
            "AR1(0.9, 0.01)}) or linear(state_space, {'tfp': 0.01}). No other solution takes them."
        )
    found = _convert(solution, shocks or {})
    if isinstance(scale, Mapping):
        found = found.pick(list(scale), np.array(list(scale.values()), dtype=float))
    elif scale is not None:
        found = found.pick(found.variables, scale)
    if start is None:
        return found
    if not isinstance(found, StateForm):
        raise ConfigError("A moving average has no states, so it takes no `start`.")
    start = np.array(start, dtype=float)
    if start.shape != found.transition.shape or not _is_covariance(start):
        raise ConfigError(f"`start` must be a covariance matrix of shape {found.transition.shape}.")
    return replace(found, start=start)


def _is_covariance(matrix: np.ndarray) -> bool:
    rounding = 1e-10 * np.abs(matrix).max() + 1e-300
    symmetric = np.abs(matrix - matrix.T).max() <= rounding
    return bool(symmetric and not lapack.dpotrf(matrix + rounding * np.eye(len(matrix)))[1])


def _convert(solution: Any, shocks: Mapping[str, Any]) -> Linear:
    if isinstance(solution, StateForm | MovingAverage):
        return solution
    if isinstance(solution, DynamicModel):
        if (quick := quick_solution(solution)) is None:
            return _from_perturbation(perturb(solution, 1))
        transition, names, steady, loadings = quick
        return StateForm(names, list(solution.shocks), steady, transition, solution.loadings, loadings)
    if isinstance(solution, Perturbation):
        return _from_perturbation(solution)
    if isinstance(solution, StateSpace):
        return _from_reiter(solution, shocks)
    if isinstance(solution, Economy):
        paths = {name: _path(name, shock, solution.horizon) for name, shock in shocks.items()}
        responses = {name: solution.linear_response({name: path}) for name, path in paths.items()}
        return _from_responses(responses, solution.steady)
    if isinstance(solution, Mapping) and all(isinstance(one, Mapping) for one in solution.values()):
        return _from_responses(solution, {})
    raise ConfigError(
        f"A {type(solution).__name__} is no first-order solution. Give a DynamicModel, a Perturbation, an "
        "Economy, a StateSpace, or responses by shock and then by variable."
    )


def _from_perturbation(solution: Perturbation) -> StateForm:
    if solution.order != 1:
        raise ConfigError(f"The likelihood needs a perturbation of order 1, not {solution.order}.")
    model, count = solution.model, len(solution.motion)
    steady = np.concatenate([model.steady_states, solution.outcomes[:, 0]])
    loadings = np.vstack([np.eye(count), solution.outcomes[:, 1 : 1 + count]])
    names = [*model.states, *solution.names]
    return StateForm(names, list(model.shocks), steady, solution.transition, model.loadings, loadings)


def _from_reiter(solution: StateSpace, sds: Mapping[str, Any]) -> StateForm:
    impact = np.zeros((len(solution.transition), len(sds)))
    for column, (name, sd) in enumerate(sds.items()):
        if name not in solution.shocks:
            raise ConfigError(f"The model has no shock '{name}'. {nearest(name, solution.shocks)}")
        if np.ndim(sd):
            raise ConfigError(f"Give only the s.d. of '{name}': solve_reiter has set its persistence.")
        impact[list(solution.shocks).index(name), column] = sd
    names, loadings = list(solution.loadings), np.array(list(solution.loadings.values()))
    return StateForm(names, list(sds), np.full(len(names), np.nan), solution.transition, impact, loadings)


def _path(name: str, shock: Any, horizon: int) -> np.ndarray:
    if not isinstance(shock, AR1):
        return shock
    if not abs(shock.persistence) < 1:
        raise SolverError(f"The persistence of '{name}' is {shock.persistence:g}; it must be inside -1 to 1.")
    return shock.sd * float(shock.persistence) ** np.arange(horizon)


def _from_responses(responses: Mapping[str, Mapping[str, Any]], steady: Mapping[str, float]) -> MovingAverage:
    """A variable that a shock leaves out does not respond to it."""
    names = list(dict.fromkeys(name for paths in responses.values() for name in paths))
    shapes = {np.shape(path) for paths in responses.values() for path in paths.values()}
    if len(shapes) != 1 or len(shape := next(iter(shapes))) != 1 or not shape[0]:
        raise ConfigError(f"The responses must be paths of one length, not of the shapes {sorted(shapes)}.")
    still = np.zeros(shape)
    weights = np.array([[paths.get(name, still) for name in names] for paths in responses.values()], float)
    if not np.isfinite(weights).all():
        raise SolverError("The responses are not finite.")
    levels = np.array([steady.get(name, np.nan) for name in names])
    return MovingAverage(names, list(responses), levels, weights.T)

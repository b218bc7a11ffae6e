"""A rational-expectations model with a few aggregate states, written once for every solution method.

With states x, controls y and independent standard normal shocks e,

    x' = advance(x, y) + loadings e'        E[conditions(x, y, x', y')] = 0.

A solution is a policy y(x). The model's functions are plain arithmetic with NumPy's exp, expm1, log, log1p
and sqrt, and do not branch on a variable, so they accept real arrays, complex arrays and Taylor series.
Arrays here have the variable on their first axis.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from capdyn.errors import ConfigError
from capdyn.kernels.quadrature import Rule, gauss_hermite_rule

COMPLEX_STEP = 1e-30  # Im f(x + ih) / h is a derivative with no cancellation, exact to rounding
_POINTS_AT_ONCE = 2000

Values = Mapping[str, Any]
Paths = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class DynamicModel:
    """The equations and their deterministic steady state.

    Attributes
    ----------
    states, controls : each variable's steady-state value.
    shocks : for each shock, how far one s.d. moves the states that it hits.
    period : from one date's states and controls by name, to any object that the next three take.
    advance : next period's states before the shocks.
    conditions : from this period and the next, one unit-free residual under the name of each control.
    report : further variables to simulate.
    recursive : controls, such as asset prices, that enter no law of motion and only their own condition and
        those of later ones. Projection solves these one at a time, after the rest.
    """

    states: Mapping[str, float]
    controls: Mapping[str, float]
    shocks: Mapping[str, Mapping[str, float]]
    period: Callable[[Values], Any]
    advance: Callable[[Any], Values]
    conditions: Callable[[Any, Any], Values]
    report: Callable[[Any], Values] = lambda period: {}
    recursive: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not (self.states and self.controls and self.shocks):
            raise ConfigError("A model needs at least one state, one control and one shock.")
        for shock, moves in self.shocks.items():
            if not isinstance(moves, Mapping):
                raise ConfigError(f"The shock '{shock}' must say which states it moves, as in {{'z': 0.01}}.")
        for values in (self.states, self.controls, *self.shocks.values()):
            if not isinstance(values, Mapping):
                raise ConfigError(f"Give {values} as a dictionary of steady-state values by name.")
            for name, value in values.items():
                if isinstance(value, float) and math.isfinite(value):
                    continue  # quickly, since an estimation builds a model for every draw
                if np.ndim(value) or not np.isreal(value) or not np.isfinite(value):
                    raise ConfigError(f"The model's {name} must be one finite number, not {value}.")
        now = self.at(self.steady_states, self.steady_controls)
        for part, result in (("advance", self.advance(now)), ("conditions", self.conditions(now, now))):
            if not isinstance(result, Mapping):
                raise ConfigError(f"The model's `{part}` must return a dictionary by name.")
        hit = {state for moves in self.shocks.values() for state in moves}
        problems = {
            "both a state and a control": self.states.keys() & self.controls.keys(),
            "not both a state and a result of advance": self.states.keys() ^ self.advance(now).keys(),
            "not both a control and a condition": self.controls.keys() ^ self.conditions(now, now).keys(),
            "shocked but not a state": hit - self.states.keys(),
            "recursive but not a control": set(self.recursive) - self.controls.keys(),
        }
        for problem, names in problems.items():
            if names:
                raise ConfigError(f"The model's {', '.join(sorted(names))}: {problem}.")

    @cached_property
    def steady_states(self) -> np.ndarray:
        return np.array(list(self.states.values()), dtype=float)

    @cached_property
    def steady_controls(self) -> np.ndarray:
        return np.array(list(self.controls.values()), dtype=float)

    @cached_property
    def loadings(self) -> np.ndarray:
        return np.array([[moves.get(state, 0.0) for moves in self.shocks.values()] for state in self.states])

    def checked_states(self, states: np.ndarray) -> np.ndarray:
        states = np.asarray(states)
        if states.shape[:1] != (len(self.states),):
            raise ConfigError(f"States need a row for each of {list(self.states)}, not shape {states.shape}.")
        return states

    def checked_shocks(self, shocks: np.ndarray) -> np.ndarray:
        shocks = np.asarray(shocks, dtype=float)
        if (
            shocks.ndim != 3
            or len(shocks) != len(self.shocks)
            or not shocks.size
            or not np.isfinite(shocks).all()
        ):
            raise ConfigError(
                f"Shocks must be finite, with shape ({len(self.shocks)}, periods, economies), "
                f"not {shocks.shape}."
            )
        return shocks

    def visited(self, paths: Paths) -> np.ndarray:
        """The states of a simulation: (states, points)."""
        reported = self.report(self.at(self.steady_states, self.steady_controls))
        for name, level in self.states.items():
            if name not in paths or not np.isclose(reported.get(name, level), level):
                raise ConfigError(f"The paths lack the state {name}, or `report` gives that name to another.")
        return np.array([np.ravel(paths[name]) for name in self.states])

    def named(self, states: Any, controls: Any) -> dict[str, Any]:
        return dict(zip([*self.states, *self.controls], [*states, *controls], strict=True))

    def at(self, states: Any, controls: Any) -> Any:
        return self.period(self.named(states, controls))

    def next_states(self, now: Any) -> np.ndarray:
        return _stack(self.advance(now), list(self.states))

    def residuals(self, now: Any, following: Any) -> np.ndarray:
        return _stack(self.conditions(now, following), list(self.controls))

    def successors(self, now: Any, rule: Rule) -> np.ndarray:
        """Next period's states at each node of `rule`: (states, nodes, points)."""
        return (
            self.next_states(now).reshape(len(self.states), 1, -1) + (self.loadings @ rule.nodes)[..., None]
        )


class Approximation(Protocol):
    """What every method returns."""

    @property
    def model(self) -> DynamicModel: ...

    def policy(self, states: np.ndarray) -> np.ndarray:
        """The controls at these states."""

    def simulate(self, shocks: np.ndarray) -> Paths:
        """Every variable as (periods, economies), given shocks (shocks, periods, economies).

        Before the first shock the economies rest at the risky steady state: the point where they stay when
        shocks are expected but none comes.
        """


def draw_shocks(model: DynamicModel, periods: int, economies: int, seed: int) -> np.ndarray:
    _check_counts(periods=periods, economies=economies)
    return np.random.default_rng(seed).standard_normal((len(model.shocks), periods, economies))


def impulse_responses(solution: Approximation, shock: str, periods: int, size: float = 1.0) -> Paths:
    """Each variable's path after a shock of `size` s.d., less its value at the risky steady state."""
    if shock not in solution.model.shocks:
        raise ConfigError(f"'{shock}' is not among the model's shocks {list(solution.model.shocks)}.")
    _check_counts(periods=periods)
    shocks = np.zeros((len(solution.model.shocks), periods, 2))
    shocks[list(solution.model.shocks).index(shock), 0, 0] = size
    return {name: path[:, 0] - path[:, 1] for name, path in solution.simulate(shocks).items()}


def euler_errors(solution: Approximation, paths: Paths, nodes: int = 5) -> Paths:
    """Each condition's expected residual at the states of `paths`; NaN where the model is undefined.

    Expectations use Gauss-Hermite quadrature with `nodes` in each shock, a finer rule than any solver's.
    """
    model = solution.model
    _check_counts(nodes=nodes)
    rule = gauss_hermite_rule(nodes, len(model.shocks))
    states = model.visited(paths)
    errors = np.empty((len(model.controls), states.shape[1]))
    for start in range(0, states.shape[1], _POINTS_AT_ONCE):
        piece = slice(start, start + _POINTS_AT_ONCE)
        with np.errstate(all="ignore"):
            now = model.at(states[:, piece], solution.policy(states[:, piece]))
            following = model.successors(now, rule)
            errors[:, piece] = rule.weights @ model.residuals(
                now, model.at(following, solution.policy(following))
            )
    return dict(zip(model.controls, errors, strict=True))


def _check_counts(**counts: int) -> None:
    for name, count in counts.items():
        if not isinstance(count, int | np.integer) or count < 1:
            raise ConfigError(f"The number of {name} must be a positive integer, not {count!r}.")


def _stack(values: Values, names: Sequence[str]) -> np.ndarray:
    rows = [values[name] for name in names]
    return np.array(rows if len(set(map(np.shape, rows))) == 1 else np.broadcast_arrays(*rows))

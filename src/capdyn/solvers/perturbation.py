"""Perturbation to first, second or third order, with pruned simulation.

The policy is a polynomial G(x, s) in the states' deviations x and a scale s on future shocks, taken at
s = 1. Its linear part comes from the generalised Schur decomposition (Klein, 2000). For each higher order k,
the model is evaluated on Taylor series with the terms found so far. That gives the order-k residual R
exactly, and the new coefficients solve the Sylvester equation

    A G_k + B G_k T_k = -R,

where A and B are the conditions' derivatives in today's and tomorrow's controls, and T_k takes monomials of
degree k to their expectation under the linear law of motion.

Pruning (Andreasen, Fernandez-Villaverde and Rubio-Ramirez, 2018) splits the state into parts of first,
second and third order. Each follows the stable linear law, driven by the lower parts, so no path explodes.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import schur

from capdyn.cautions import gathered
from capdyn.errors import ConfigError, SolverError
from capdyn.kernels.chebyshev import complete_basis
from capdyn.kernels.taylor import SeriesSpace, series_space
from capdyn.solvers.dynamic_model import checks
from capdyn.solvers.dynamic_model.model import DynamicModel, Paths
from capdyn.solvers.numerics.schur import stable_solution

_UNIT_ROOT = 1 - 1e-9
_CELLS_AT_ONCE = 10_000  # periods times economies; pruning makes temporaries several times its result


@dataclass(frozen=True, eq=False)
class Perturbation:
    """Polynomials in the states' deviations and the scale of risk, in the order of `complete_basis`.

    Attributes
    ----------
    motion : next period's states before the shocks, as deviations.
    outcomes : the controls and then the reported variables, which `names` lists.
    coefficients : both, as a labelled table.
    """

    model: DynamicModel
    order: int
    motion: np.ndarray
    outcomes: np.ndarray
    names: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @property
    def coefficients(self) -> pd.DataFrame:
        """A row for each variable, such as `c` or `next k`, and a column for each term, such as `k^2*z`.

        A variable's level is the sum of its coefficients times the terms, in which states are deviations
        from the steady state and `risk` is 1. Odd powers of `risk` have no effect, and are left out.
        """
        factors = [*self.model.states, "risk"]
        exponents = complete_basis(len(factors), self.order, chebyshev=False).exponents
        terms = [
            "*".join(name if n == 1 else f"{name}^{n}" for name, n in zip(factors, powers, strict=True) if n)
            for powers in exponents
        ]
        table = np.vstack([self.motion, self.outcomes])
        table[: len(self.motion), 0] = self.model.steady_states
        variables = [*(f"next {name}" for name in self.model.states), *self.names]
        return pd.DataFrame(table, variables, ["constant", *terms[1:]]).loc[:, exponents[:, -1] % 2 == 0]

    @cached_property
    def transition(self) -> np.ndarray:
        """The matrix of the linear law of motion."""
        return self.motion[:, 1 : 1 + len(self.motion)]

    @property
    def slowest_root(self) -> float:
        return float(np.abs(np.linalg.eigvals(self.transition)).max())

    def policy(self, states: np.ndarray) -> np.ndarray:
        return self._unpruned(self.outcomes[: len(self.model.controls)], states)

    def evaluate(self, states: np.ndarray) -> Paths:
        """The controls and reported variables at these states, without pruning."""
        return dict(zip(self.names, self._unpruned(self.outcomes, states), strict=True))

    def simulate(self, shocks: np.ndarray) -> Paths:
        """Pruned paths (periods, economies) from the risky steady state."""
        shocks = self.model.checked_shocks(shocks)
        count, (_, periods, economies) = len(self.motion), shocks.shape
        opening = np.zeros((self.order, count, economies))
        for order in range(2, self.order + 1):
            at_rest = self._homogeneous(self.motion, order, np.zeros((count, 1)))
            opening[order - 1] = np.linalg.solve(np.eye(count) - self.transition, at_rest)
        paths = np.empty((count + len(self.outcomes), periods, economies))
        length = max(_CELLS_AT_ONCE // economies, 1)
        for start in range(0, periods, length):
            span = slice(start, start + length)
            paths[:count, span], paths[count:, span] = self._advance(shocks[:, span], opening)
        paths[:count] += self.model.steady_states[:, None, None]
        return dict(zip([*self.model.states, *self.names], paths, strict=True))

    def _advance(self, shocks: np.ndarray, opening: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """States, in deviations, and outcomes. `opening` has each order's part of the first state, before
        its shock, and is moved on to the period after the last.
        """
        count = len(self.motion)
        rows = np.vstack([self.motion, self.outcomes])
        pushes = np.tensordot(self.model.loadings, shocks, 1)
        pushes[:, 0] += opening[0]
        part = first = self._accumulate(pushes)
        opening[0] = self.transition @ first[:, -1]
        states, outcomes = first.copy(), self.outcomes[:, :1, None]
        for order in range(2, self.order + 1):
            terms = self._homogeneous(rows, order, first)
            if order == 3:  # the quadratic terms' derivative at the first part, along the second
                terms += (
                    self._homogeneous(rows, 2, first + part) - self._homogeneous(rows, 2, first - part)
                ) / 2
            pushes = np.roll(terms[:count], 1, axis=1)
            pushes[:, 0] = opening[order - 1]
            part = self._accumulate(pushes)
            opening[order - 1] = self.transition @ part[:, -1] + terms[:count, -1]
            states += part
            outcomes = outcomes + terms[count:]
        return states, outcomes + np.tensordot(self.outcomes[:, 1 : 1 + count], states, 1)

    def _unpruned(self, rows: np.ndarray, states: np.ndarray) -> np.ndarray:
        states = self.model.checked_states(states)
        basis = complete_basis(len(states) + 1, self.order, chebyshev=False)
        return basis.evaluate(rows, _with_risk((states.T - self.model.steady_states).T))

    def _homogeneous(self, rows: np.ndarray, degree: int, deviations: np.ndarray) -> np.ndarray:
        basis = complete_basis(len(deviations) + 1, degree, chebyshev=False)
        coefficients = rows[:, : basis.size] * (basis.exponents.sum(axis=1) == degree)
        return basis.evaluate(coefficients, _with_risk(deviations))

    def _accumulate(self, pushes: np.ndarray) -> np.ndarray:
        """x_t = transition x_{t-1} + push_t, from zero."""
        path, transition = pushes.swapaxes(0, 1).copy(), self.transition.copy()
        for t in range(1, len(path)):
            path[t] += transition @ path[t - 1]
        return np.ascontiguousarray(path.swapaxes(0, 1))


class _Linear(NamedTuple):
    policy: np.ndarray
    transition: np.ndarray
    today: np.ndarray  # A and B of the module's docstring
    tomorrow: np.ndarray


def perturb(model: DynamicModel, order: int = 3) -> Perturbation:
    """Expand the solution round the deterministic steady state.

    Raises a `SolverError` if the model's steady state is not one, or there is no unique stable solution.
    A model with a unit root solves at first order only, with a warning.
    """
    if order not in (1, 2, 3):
        raise ConfigError(f"The order of a perturbation must be 1, 2 or 3, not {order!r}.")
    with gathered() as notes, checks.unsupported_functions_named(), np.errstate(all="ignore"):
        solution = _expand(model, int(order))
    checks.check_finite(np.vstack([solution.motion, solution.outcomes]), [*model.states, *solution.names])
    return replace(solution, notes=tuple(notes))


def _expand(model: DynamicModel, order: int) -> Perturbation:
    linear, count = _first_order(model), len(model.states)
    if order > 1 and np.abs(np.linalg.eigvals(linear.transition)).max() > _UNIT_ROOT:
        raise SolverError(
            "The model has a unit root, so it has no risky steady state for higher orders to start from. "
            "Solve it at order 1, or divide its variables by their trend."
        )
    basis = complete_basis(count + 1, order, chebyshev=False)
    policy = np.zeros((len(model.controls), basis.size))
    policy[:, 0], policy[:, 1 : 1 + count] = model.steady_controls, linear.policy
    for degree in range(2, order + 1):
        terms = basis.of_degree(degree)
        policy[:, terms] = _next_order(model, linear, policy[:, : terms.stop], degree)

    space = series_space(count + 1, order)
    now = model.at(space.series(_levels(model, space)), space.series(policy))
    advanced, reported = model.advance(now), model.report(now)
    motion = space.coefficients([advanced[name] for name in model.states])
    motion[:, 0] = 0
    outcomes = np.vstack([policy, space.coefficients(list(reported.values()))])
    return Perturbation(model, order, motion, outcomes, (*model.controls, *reported))


def _first_order(model: DynamicModel) -> _Linear:
    n, slopes = len(model.states), checks.linearise(model)
    checks.check_steady_state(model, slopes)
    if not slopes.confirmed:
        checks.check_differentiable(model)
    checks.check_conditions(model, slopes)
    current, ahead = slopes.current, slopes.ahead
    _, policy, _ = stable_solution(ahead, -current, n)
    through_states = (ahead[n:, :n] + ahead[n:, n:] @ policy) @ current[:n, n:]
    transition = current[:n, :n] + current[:n, n:] @ policy
    return _Linear(policy, transition, current[n:, n:] + through_states, ahead[n:, n:])


def _next_order(model: DynamicModel, linear: _Linear, policy: np.ndarray, degree: int) -> np.ndarray:
    """The coefficients of this degree. The series' variables are x, s and the scaled shocks s e'."""
    n = len(model.states)
    space = series_space(n + 1 + len(model.shocks), degree)
    variables = space.variables()
    risk, surprise = variables[n : n + 1], model.loadings @ variables[n + 1 :]
    controls = policy @ space.monomials(variables[: n + 1])
    now = model.at(space.series(_levels(model, space)), space.series(controls))

    advanced = model.advance(now)
    next_states = space.coefficients([advanced[name] for name in model.states]) + surprise
    arguments = np.vstack([next_states, risk])
    arguments[:, 0] = 0
    powers = space.monomials(arguments)
    conditions = model.conditions(now, model.at(space.series(next_states), space.series(policy @ powers)))

    terms, expectation = _expectation(space, n)
    residual = space.coefficients([conditions[name] for name in model.controls]) @ expectation
    checks.check_finite(residual, list(model.controls))
    return _sylvester(linear.today, linear.tomorrow, powers[terms] @ expectation, -residual)


def _expectation(space: SeriesSpace, n: int) -> tuple[slice, np.ndarray]:
    """The top-degree monomials in (x, s), and the matrix that averages a series' shocks out onto them."""
    basis = complete_basis(n + 1, space.order, chebyshev=False)
    terms, top = basis.of_degree(space.order), space.basis.of_degree(space.order)
    matrix = np.zeros((space.basis.size, terms.stop - terms.start))
    for row, powers in enumerate(space.basis.exponents[top].tolist(), start=top.start):
        moment = prod(0 if power % 2 else prod(range(1, power, 2)) for power in powers[n + 1 :])
        matrix[row, basis.position[(*powers[:n], sum(powers[n:]))] - terms.start] = moment
    return terms, matrix


def _sylvester(a: np.ndarray, b: np.ndarray, t: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve a X + b X t = right, one row at a time once a^-1 b is triangular."""
    triangle, rotation = schur(np.linalg.solve(a, b), output="complex")
    rows = rotation.conj().T @ np.linalg.solve(a, right)
    for i in reversed(range(len(rows))):
        known = (triangle[i, i + 1 :] @ rows[i + 1 :]) @ t
        rows[i] = np.linalg.solve(np.eye(len(t)) + triangle[i, i] * t.T, rows[i] - known)
    return (rotation @ rows).real


def _levels(model: DynamicModel, space: SeriesSpace) -> np.ndarray:
    states = space.variables()[: len(model.states)]
    states[:, 0] = model.steady_states
    return states


def _with_risk(deviations: np.ndarray) -> np.ndarray:
    return np.concatenate([deviations, np.ones_like(deviations[:1])])

"""The Galerkin conditions: each expected residual is orthogonal to every basis function on the inner box.

The monomial rule of degree 5 integrates products of two basis functions exactly up to degree 2. Beyond
that it has fewer nodes than the basis has terms, and Halton points take its place.

The unknowns are coefficients on a copy of the basis made orthonormal on the inner box. The conditions
have the same root, but a step's length is then the root mean square change in the policy, which is what a
trust region should limit.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import solve_triangular

from capdyn.kernels.chebyshev import complete_basis
from capdyn.kernels.quadrature import cube_halton_rule, cube_monomial_rule, normal_monomial_rule
from capdyn.solvers.dynamic_model.model import COMPLEX_STEP, DynamicModel
from capdyn.solvers.projection.box import Box
from capdyn.solvers.projection.trust_region import dogleg

_NODES_PER_TERM, _FEWEST_NODES = 5, 400
_SINGLE_FROM = 100  # terms. A Jacobian only steers, so single precision halves its cost and moves no root


class Galerkin:
    """The system for one model, box and degree. Arrays of `weights` are (controls, terms)."""

    def __init__(self, model: DynamicModel, box: Box, degree: int) -> None:
        count = len(model.states)
        self.model, self.box, self.basis = model, box, complete_basis(count, degree)
        self.shocks = normal_monomial_rule(len(model.shocks))
        nodes = max(_FEWEST_NODES, _NODES_PER_TERM * self.basis.size)
        rule = cube_monomial_rule(count) if degree <= 2 else cube_halton_rule(nodes, count)
        self.states = box.inner_points(rule.nodes)
        terms = self.basis(box.outer_coordinates(self.states))
        self._to_orthonormal = _orthonormaliser(terms, rule.weights)
        self._terms = self._to_orthonormal @ terms
        self._tests = self._terms * rule.weights
        self._remembered: tuple[np.ndarray, np.ndarray] = (np.empty(0), np.empty(0))
        self._stacked = self._remembered

    def fit(self, controls: np.ndarray) -> np.ndarray:
        """Least-squares weights for the values of the controls at `self.states`."""
        return controls @ self._tests.T

    def chebyshev_coefficients(self, weights: np.ndarray) -> np.ndarray:
        return weights @ self._to_orthonormal

    def solve(
        self, weights: np.ndarray, rows: Sequence[int], tolerance: float, max_jacobians: int
    ) -> np.ndarray:
        """New weights, in which the controls `rows` meet their conditions and the others are as given."""

        def filled(unknowns: np.ndarray) -> np.ndarray:
            trial = weights.copy()
            trial[rows] = unknowns.reshape(len(rows), -1)
            return trial

        with np.errstate(all="ignore"):
            root = dogleg(
                lambda unknowns: self.residuals(filled(unknowns))[rows].ravel(),
                lambda unknowns: self.jacobian(filled(unknowns), rows),
                weights[rows].ravel(),
                tolerance,
                max_jacobians=max_jacobians,
            )
        return filled(root)

    def residuals(self, weights: np.ndarray) -> np.ndarray:
        now = self.model.at(self.states, weights @ self._terms)
        states = self.model.successors(now, self.shocks)
        controls = np.tensordot(self.chebyshev_coefficients(weights), self._terms_at(states), 1)
        return self.fit(self.shocks.weights @ self.model.residuals(now, self.model.at(states, controls)))

    def jacobian(self, weights: np.ndarray, rows: Sequence[int]) -> np.ndarray:
        """Exact derivatives: a weight moves its control today, and so the next states, and also tomorrow."""
        model, size, chances = self.model, self.basis.size, self.shocks.weights
        coefficients, controls = self.chebyshev_coefficients(weights), weights @ self._terms
        now = model.at(self.states, controls)
        states = model.successors(now, self.shocks)
        next_controls = np.tensordot(coefficients, self._terms_at(states), 1)
        following = model.at(states, next_controls)
        precision = np.float32 if size >= _SINGLE_FROM else np.float64
        terms, tests = self._all_terms(states, precision), self._tests.astype(precision)

        matrix = np.zeros((len(rows), size, len(rows), size), precision)
        for column, control in enumerate(rows):
            nudged = model.at(self.states, _nudge(controls, control))
            moved, after = model.successors(nudged, self.shocks), following
            if moved.imag.any():
                after = model.at(moved, self.basis.evaluate(coefficients, self.box.outer_coordinates(moved)))
            today = chances @ model.residuals(nudged, after).imag
            tomorrow = model.residuals(now, model.at(states, _nudge(next_controls, control))).imag
            slopes = np.concatenate([today[:, None], chances[:, None] * tomorrow], axis=1) / COMPLEX_STEP
            for row, condition in enumerate(rows):
                if slopes[condition].any():
                    moves = np.einsum("ten,en->tn", terms, slopes[condition].astype(precision))
                    matrix[row, :, column] = tests @ moves.T
        return matrix.reshape(len(rows) * size, -1)

    def _all_terms(self, states: np.ndarray, precision: type) -> np.ndarray:
        """The orthonormal basis today and then at each of next period's states: (terms, dates, nodes)."""
        plain = self._terms_at(states)
        if plain is not self._stacked[0]:
            following = np.tensordot(self._to_orthonormal, plain, 1)
            self._stacked = plain, np.concatenate([self._terms[:, None], following], axis=1, dtype=precision)
        return self._stacked[1]

    def _terms_at(self, states: np.ndarray) -> np.ndarray:
        """The basis at next period's states, which stay put while recursive controls are solved."""
        if not np.array_equal(states, self._remembered[0]):
            self._remembered = states, self.basis(self.box.outer_coordinates(states))
        return self._remembered[1]


def _orthonormaliser(terms: np.ndarray, weights: np.ndarray) -> np.ndarray:
    if (weights > 0).all():  # QR keeps the digits that a high degree would lose in the Gram matrix
        lower = np.transpose(np.linalg.qr((terms * np.sqrt(weights)).T, mode="r"))
    else:
        lower = np.linalg.cholesky((terms * weights) @ terms.T)
    return solve_triangular(lower, np.eye(len(terms)), lower=True)


def _nudge(values: np.ndarray, row: int) -> np.ndarray:
    nudged = values.astype(complex)
    nudged[row] += 1j * COMPLEX_STEP
    return nudged

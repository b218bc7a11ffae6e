"""Arithmetic on truncated Taylor series in several variables: exact derivatives of plain Python functions.

A function written with + - * / ** and the NumPy functions in `FUNCTIONS` takes `Series` in place of
numbers and returns its own expansion. With a = a0 + e, where e has no constant term,
f(a) = sum_k f^(k)(a0) e^k / k!, and the sum ends at the order of truncation.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from capdyn.kernels.chebyshev import basis_size, complete_basis

FUNCTIONS = ("exp", "expm1", "log", "log1p", "sqrt")


class SeriesSpace:
    """Polynomials in some variables, with coefficients in the order of `basis.exponents`."""

    def __init__(self, variables: int, order: int) -> None:
        self.order, self.basis = order, complete_basis(variables, order, chebyshev=False)
        terms = self.basis.exponents
        triples = sorted(
            (self.basis.position[tuple(total)], left, right)
            for left, term in enumerate(terms)
            for right, total in enumerate(
                (term + terms[: basis_size(variables, order - term.sum())]).tolist()
            )
        )
        products, self._left, self._right = np.array(triples).T.copy()
        self._starts = np.searchsorted(products, np.arange(len(terms)))

    def multiply(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Products of polynomials whose coefficients lie along the last axis."""
        return np.add.reduceat(left[..., self._left] * right[..., self._right], self._starts, axis=-1)

    def variables(self) -> np.ndarray:
        return np.eye(self.basis.dimensions, self.basis.size, 1)

    def series(self, rows: np.ndarray) -> list["Series"]:
        return [Series(self, row) for row in rows]

    def coefficients(self, values: Sequence[Any]) -> np.ndarray:
        """One row for each series or plain number."""
        one = np.eye(1, self.basis.size)[0]
        rows = [value.coefficients if isinstance(value, Series) else value * one for value in values]
        return np.reshape(rows, (len(values), self.basis.size))

    def monomials(self, arguments: np.ndarray) -> np.ndarray:
        """Every monomial of the polynomials `arguments`, so that `c @ monomials` is a composition."""
        outer = complete_basis(len(arguments), self.order, chebyshev=False)
        powers = np.zeros((outer.size, self.basis.size))
        powers[0, 0] = 1
        for total in range(1, self.order + 1):
            rows = outer.of_degree(total)
            terms = outer.exponents[rows]
            variable = (terms > 0).argmax(axis=1)
            lower = terms - np.eye(len(arguments), dtype=int)[variable]
            parents = [outer.position[tuple(term)] for term in lower.tolist()]
            powers[rows] = self.multiply(powers[parents], arguments[variable])
        return powers


@cache
def series_space(variables: int, order: int) -> SeriesSpace:
    return SeriesSpace(variables, order)


class Series:
    """One truncated expansion. NumPy's functions find the methods of the same name."""

    def __init__(self, space: SeriesSpace, coefficients: np.ndarray) -> None:
        self.space, self.coefficients = space, coefficients

    def __add__(self, other: Any) -> "Series":
        if isinstance(other, Series):
            return Series(self.space, self.coefficients + other.coefficients)
        shifted = self.coefficients.copy()
        shifted[0] += other
        return Series(self.space, shifted)

    def __mul__(self, other: Any) -> "Series":
        if isinstance(other, Series):
            return Series(self.space, self.space.multiply(self.coefficients, other.coefficients))
        return Series(self.space, self.coefficients * other)

    __radd__, __rmul__ = __add__, __mul__

    def __pos__(self) -> "Series":
        return self

    def __neg__(self) -> "Series":
        return self * -1.0

    def __sub__(self, other: Any) -> "Series":
        return self + -other

    def __rsub__(self, other: Any) -> "Series":
        return -self + other

    def __truediv__(self, other: Any) -> "Series":
        return self * other**-1.0

    def __rtruediv__(self, other: Any) -> "Series":
        return self**-1.0 * other

    def __pow__(self, power: Any) -> "Series":
        if isinstance(power, Series):
            return (self.log() * power).exp()
        at, binomial, terms = self.coefficients[0], 1.0, []
        for k in range(self.space.order + 1):
            terms.append(binomial * at ** (power - k) if binomial else 0.0)  # whole powers of zero exist
            binomial *= (power - k) / (k + 1)
        return self._apply(terms)

    def __rpow__(self, base: Any) -> "Series":
        return (self * np.log(base)).exp()

    def sqrt(self) -> "Series":
        return self**0.5

    def exp(self) -> "Series":
        return self._exponential(np.exp(self.coefficients[0]))

    def expm1(self) -> "Series":
        return self._exponential(np.expm1(self.coefficients[0]))

    def log(self) -> "Series":
        return self._logarithm(np.log(self.coefficients[0]), self.coefficients[0])

    def log1p(self) -> "Series":
        return self._logarithm(np.log1p(self.coefficients[0]), 1 + self.coefficients[0])

    def _exponential(self, value: float) -> "Series":
        slope = np.exp(self.coefficients[0])
        return self._apply([value, *(slope / math.factorial(k) for k in range(1, self.space.order + 1))])

    def _logarithm(self, value: float, at: float) -> "Series":
        return self._apply([value, *(-((-1 / at) ** k) / k for k in range(1, self.space.order + 1))])

    def _apply(self, terms: Sequence[float]) -> "Series":
        """The sum of terms[k] e^k, by Horner's rule."""
        deviation = self + -self.coefficients[0]
        total = deviation * terms[-1]
        for term in terms[-2:0:-1]:
            total = (total + term) * deviation
        return total + terms[0]

"""Complete polynomial bases: every product of one-variable polynomials whose degrees sum to at most p.

Terms are ordered by total degree, so a lower-degree basis is the start of a higher one. Points are
(dimensions, ...) and may be complex. Each term is an earlier term times one factor, so a basis costs one
multiplication for each term and point.
"""

from functools import cache
from itertools import combinations_with_replacement
from math import comb

import numpy as np

_CACHED_CELLS = 60_000  # terms x points evaluated at a time, so that they stay in the processor's cache


def basis_size(dimensions: int, degree: int) -> int:
    return comb(dimensions + degree, degree)


class CompleteBasis:
    """Products of Chebyshev polynomials T_k or, with `chebyshev=False`, of plain powers.

    Attributes
    ----------
    exponents : (terms, dimensions), the degree of each factor.
    position : the row of `exponents` for a tuple of degrees.
    """

    def __init__(self, dimensions: int, degree: int, chebyshev: bool = True) -> None:
        self.dimensions, self.degree, self.chebyshev = dimensions, degree, chebyshev
        terms = [
            tuple(factors.count(variable) for variable in range(dimensions))
            for total in range(degree + 1)
            for factors in combinations_with_replacement(range(dimensions), total)
        ]
        self.size, self.exponents = len(terms), np.array(terms)
        self.position = {term: row for row, term in enumerate(terms)}
        self._steps = []
        for total in range(1, degree + 1):
            rows = self.of_degree(total)
            parents = self.exponents[rows].copy()
            each, variable = np.arange(len(parents)), (parents > 0).argmax(axis=1)
            factors = parents[each, variable] * dimensions + variable
            parents[each, variable] = 0
            self._steps.append((rows, np.array([self.position[tuple(term)] for term in parents]), factors))

    def of_degree(self, total: int) -> slice:
        """The terms whose degrees sum to exactly `total`."""
        start = basis_size(self.dimensions, total - 1) if total else 0
        return slice(start, basis_size(self.dimensions, total))

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """Every term at every point: (terms, ...)."""
        flat = points.reshape(self.dimensions, -1)
        table = np.ones((self.degree + 1, *flat.shape), dtype=np.result_type(flat, float))
        for k in range(1, self.degree + 1):
            table[k] = (
                2 * flat * table[k - 1] - table[k - 2] if self.chebyshev and k > 1 else flat * table[k - 1]
            )
        table = table.reshape(-1, flat.shape[1])
        values = np.empty((self.size, flat.shape[1]), dtype=table.dtype)
        values[0] = 1
        for rows, parents, factors in self._steps:
            np.multiply(values[parents], table[factors], out=values[rows])
        return values.reshape(self.size, *points.shape[1:])

    def evaluate(self, coefficients: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Polynomials with coefficients (functions, terms), at any number of points: (functions, ...)."""
        flat = points.reshape(self.dimensions, -1)
        values = np.empty((len(coefficients), flat.shape[1]), dtype=np.result_type(flat, float))
        step = max(128, _CACHED_CELLS // self.size)
        for start in range(0, flat.shape[1], step):
            terms = self(flat[:, start : start + step])
            # Seen as pairs of reals, complex terms need no complex copy of the coefficients.
            values[:, start : start + step] = (coefficients @ terms.view(float)).view(terms.dtype)
        return values.reshape(len(coefficients), *points.shape[1:])


@cache
def complete_basis(dimensions: int, degree: int, chebyshev: bool = True) -> CompleteBasis:
    """A shared `CompleteBasis`, built once."""
    return CompleteBasis(dimensions, degree, chebyshev)

"""Rules that turn an expectation into a weighted sum. Nodes are (dimensions, count); weights sum to one.

The two monomial rules are exact for polynomials of total degree 5 and have 2 n^2 + 1 nodes: the centre,
two points on each axis and four in each plane of two axes.
"""

from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermegauss


class Rule(NamedTuple):
    nodes: np.ndarray
    weights: np.ndarray


def normal_monomial_rule(dimensions: int) -> Rule:
    """Independent standard normals (Stroud and Secrest, 1963). In one dimension it is Gauss-Hermite."""
    n = dimensions
    weights = 2 / (n + 2), (4 - n) / (2 * (n + 2) ** 2), 1 / (n + 2) ** 2
    return _symmetric_rule(n, np.sqrt(n + 2), np.sqrt((n + 2) / 2), weights)


def cube_monomial_rule(dimensions: int) -> Rule:
    """Uniform on [-1, 1]^n (Hammer and Stroud, 1958). From three dimensions on, some weights are negative."""
    n = dimensions
    weights = (25 * n**2 - 115 * n + 162) / 162, (70 - 25 * n) / 162, 25 / 324
    return _symmetric_rule(n, np.sqrt(0.6), np.sqrt(0.6), weights)


def gauss_hermite_rule(points: int, dimensions: int = 1) -> Rule:
    """Independent standard normals, by the product rule; exact to degree 2 points - 1 in each."""
    nodes, weights = hermegauss(points)
    index = np.array(list(product(range(points), repeat=dimensions))).T
    return Rule(nodes[index], (weights / weights.sum())[index].prod(axis=0))


def cube_halton_rule(count: int, dimensions: int) -> Rule:
    """Uniform on [-1, 1]^n: equal weights on about `count` Halton points and mirror images, none random."""
    half = (count + 1) // 2
    points = np.zeros((dimensions, half))
    for row, base in zip(points, _primes(dimensions), strict=True):
        # Plain Halton points line up in the larger bases; multiplying the digits breaks the lines.
        multiplier = max(1, int(base * (base**0.5 % 1)))
        rest, scale = np.arange(1, half + 1), 1.0
        while rest.any():
            scale /= base
            row += scale * (rest * multiplier % base)
            rest //= base
        row += scale / 3  # off the grid, so that no point is another's mirror image
    nodes = 2 * points - 1
    return Rule(np.hstack([nodes, -nodes]), np.full(2 * half, 0.5 / half))


def _symmetric_rule(n: int, on_axis: float, in_plane: float, weights: tuple[float, float, float]) -> Rule:
    axes = np.eye(n)
    planes = [a * u + b * v for u, v in combinations(axes, 2) for a, b in product((1, -1), repeat=2)]
    nodes = np.vstack([np.zeros(n), on_axis * axes, -on_axis * axes, in_plane * np.reshape(planes, (-1, n))])
    return Rule(nodes.T, np.repeat(weights, [1, 2 * n, len(planes)]))


def _primes(count: int) -> list[int]:
    primes: list[int] = []
    candidate = 2
    while len(primes) < count:
        if all(candidate % prime for prime in primes):
            primes.append(candidate)
        candidate += 1
    return primes

from math import factorial, prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capdyn.kernels.chebyshev import basis_size, complete_basis
from capdyn.kernels.quadrature import (
    cube_halton_rule,
    cube_monomial_rule,
    gauss_hermite_rule,
    normal_monomial_rule,
)
from capdyn.kernels.taylor import series_space


def normal_moment(power):
    return 0 if power % 2 else prod(range(1, power, 2))


def uniform_moment(power):
    return 0 if power % 2 else 1 / (power + 1)


def worst_error(rule, moment, degree):
    basis = complete_basis(len(rule.nodes), degree, chebyshev=False)
    exact = [prod(map(moment, term)) for term in basis.exponents]
    return np.abs(basis(rule.nodes) @ rule.weights - exact).max()


@pytest.mark.parametrize("n", [1, 2, 3, 7])
@pytest.mark.parametrize(
    ("make", "moment"), [(normal_monomial_rule, normal_moment), (cube_monomial_rule, uniform_moment)]
)
def test_monomial_rules_have_degree_five(n, make, moment):
    rule = make(n)
    assert rule.nodes.shape == (n, 2 * n**2 + 1)
    assert worst_error(rule, moment, 5) < 1e-12 < worst_error(rule, moment, 6)


def test_product_and_halton_rules():
    assert worst_error(gauss_hermite_rule(5, 2), normal_moment, 9) < 1e-10
    coarse, fine = (worst_error(cube_halton_rule(count, 11), uniform_moment, 3) for count in (2000, 32_000))
    assert fine < coarse / 4  # the gain that random points would give


@given(n=st.integers(1, 5), degree=st.integers(1, 6))
def test_basis_is_products_of_cosines(n, degree):
    angles = np.random.default_rng(0).uniform(0, np.pi, (n, 300))
    basis = complete_basis(n, degree)
    expected = np.cos(basis.exponents[:, :, None] * angles).prod(axis=1)
    assert len(basis.position) == basis_size(n, degree)
    np.testing.assert_allclose(basis.evaluate(np.eye(basis.size), np.cos(angles)), expected, atol=1e-12)


def test_series_has_the_derivatives_of_an_exponential():
    space = series_space(2, 4)
    x, y = space.series(space.variables())
    expected = [
        np.e * 2**i * (-3) ** j / factorial(i) / factorial(j) for i, j in space.basis.exponents.tolist()
    ]
    np.testing.assert_allclose(np.exp(1 + 2 * x - 3 * y).coefficients, expected)


@given(at=st.floats(0.2, 5), power=st.floats(-3, 3))
def test_series_obey_identities(at, power):
    space = series_space(2, 3)
    x, y = space.series(space.variables())
    a = at + x - x * y + y**2
    pairs = [
        (a**power, np.exp(power * np.log(a))),
        (np.log1p(np.expm1(a)), a),
        (np.sqrt(a) * np.sqrt(a) / a, 1.0),
        (2**a, (2 + 0 * x) ** a),
        (1 - 1 / a, (a - 1) / a),
    ]
    for pair in pairs:
        np.testing.assert_allclose(*space.coefficients(pair), rtol=1e-9, atol=1e-9)

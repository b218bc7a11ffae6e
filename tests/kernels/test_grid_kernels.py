"""Interpolation, the lotteries that are its adjoints, and the optimisers."""

import numpy as np
import pytest
from golden_section import golden_section_maximum
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import BSpline

from capdyn.kernels import histograms
from capdyn.kernels.interpolation import (
    interpolate_rows,
    spline_at,
    spline_grid,
    spline_piece,
    spline_weights,
)
from capdyn.kernels.optimisers import bracketed_newton_step

generators = st.integers(0, 10_000).map(np.random.default_rng)


def uneven(rng, size=12):
    return np.cumsum(rng.uniform(0.1, 1, size))


@given(generators)
def test_rows_interpolate_like_numpy(rng):
    grid, table = uneven(rng), rng.normal(size=(3, 12))
    rows, points = rng.integers(3, size=20), rng.uniform(-1, 9, 20)
    expected = [np.interp(point, grid, table[row]) for row, point in zip(rows, points, strict=True)]
    np.testing.assert_allclose(interpolate_rows(grid, table, rows, points), expected, atol=1e-12)


@given(generators)
def test_the_spline_is_scipy_s_and_its_lottery_keeps_the_mean(rng):
    grid, table = spline_grid(uneven(rng)), rng.normal(size=(1, 11))
    reference = BSpline(np.concatenate([[-1], grid.knots, [99]]), table[0], 2)
    x = rng.uniform(grid.knots[1], grid.knots[-2])
    piece = spline_piece(grid.knots, x, int(rng.integers(1, 10)))
    np.testing.assert_allclose(spline_at(grid, table, 0, piece, x), [reference(x, n) for n in range(3)])
    mass = np.zeros((1, 11))
    mass[0, piece - 1 : piece + 2] = spline_weights(grid, piece, x, False)
    assert mass.min() >= 0
    assert (mass.sum(), mass[0] @ grid.nodes, mass[0] @ table[0]) == pytest.approx(
        (1, x, float(reference(x)))
    )


@given(generators)
def test_lotteries_keep_the_mean_and_have_their_adjoint(rng):
    grid, mass, values = uneven(rng), rng.random((3, 12)), rng.normal(size=(3, 12))
    destinations = rng.uniform(-1, 9, (3, 12))
    draw = histograms.lottery(grid, destinations)
    moved = histograms.move_mass(mass, *draw)
    assert (moved @ grid).sum() == pytest.approx(np.vdot(mass, destinations.clip(grid[0], grid[-1])))
    assert np.vdot(moved, values) == pytest.approx(np.vdot(mass, histograms.expect_move(values, *draw)))


@given(generators, st.integers(0, 4), st.sampled_from([0.0, 0.3]))
def test_a_shift_is_a_lottery(rng, steps, chance):
    grid, mass = np.arange(12.0), rng.random((2, 12))
    draw = histograms.lottery(grid, np.tile(grid - steps - chance, (2, 1)))
    np.testing.assert_allclose(histograms.shift_mass(mass, steps, chance), histograms.move_mass(mass, *draw))
    np.testing.assert_allclose(
        histograms.expect_shift(mass, steps, chance), histograms.expect_move(mass, *draw)
    )


@given(st.floats(0.1, 9))
def test_newton_steps_reach_a_peak_from_a_convex_tail(peak):
    x, low, high = 10.0, 0.0, 10.0
    for _ in range(30):
        gap = x - peak  # the objective is -log(1 + gap^2) / 2
        x, low, high = bracketed_newton_step(
            x, -gap / (1 + gap**2), (gap**2 - 1) / (1 + gap**2) ** 2, low, high
        )
    assert x == pytest.approx(peak, abs=1e-9)


def test_golden_section_finds_interior_and_corner_maxima():
    peaks = np.array([0.05, 0.5, 2.0, 7.0])
    best, value = golden_section_maximum(lambda x: peaks * np.log(x) - x, np.full(4, 0.1), 5.0)
    np.testing.assert_allclose(best, peaks.clip(0.1, 5), atol=1e-6)
    np.testing.assert_allclose(value, peaks * np.log(best) - best)

"""Galerkin projection on complete Chebyshev polynomials, after Judd (1998) and Pichler (2011).

1. Simulate the third-order perturbation, and put an inner and an outer box round its states.
2. Regress its policy on the basis, for starting coefficients.
3. Take expectations by the monomial rule of degree 5, and make the residuals orthogonal to the basis on
   the inner box, by a trust-region method.
4. Solve the recursive controls, such as asset prices, in the same way, one at a time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from capdyn.cautions import gathered
from capdyn.errors import ConfigError, SolverError, caution
from capdyn.kernels.chebyshev import basis_size, complete_basis
from capdyn.solvers.dynamic_model import checks
from capdyn.solvers.dynamic_model.model import COMPLEX_STEP, Approximation, DynamicModel, Paths
from capdyn.solvers.perturbation import perturb
from capdyn.solvers.projection.box import Box
from capdyn.solvers.projection.galerkin import Galerkin

MAX_UNKNOWNS = 8000  # the Jacobian and its factors then take 1 GB
MAX_TERMS = 1200  # and the basis at all the nodes 0.7 GB


@dataclass(frozen=True, eq=False)
class Projection:
    """`coefficients` is (controls, terms), on Chebyshev polynomials over the outer box."""

    model: DynamicModel
    box: Box
    degree: int
    coefficients: np.ndarray
    notes: tuple[str, ...] = ()

    def policy(self, states: np.ndarray) -> np.ndarray:
        states = self.model.checked_states(states)
        basis = complete_basis(len(states), self.degree)
        return basis.evaluate(self.coefficients, self.box.outer_coordinates(states))

    def evaluate(self, states: np.ndarray) -> Paths:
        """The controls and reported variables at these states."""
        states = self.model.checked_states(states)
        controls = self.policy(states)
        if self.reach(states) > 1:
            caution("Some states lie outside the projection's box, where its polynomials may be far off.")
        reported = self.model.report(self.model.at(states, controls))
        return dict(zip(self.model.controls, controls, strict=True)) | dict(reported)

    @cached_property
    def risky_steady_state(self) -> np.ndarray:
        point, identity = self.box.centre, np.eye(len(self.box.centre))
        for _ in range(50):
            with np.errstate(all="ignore"):
                moved = self._advance(point[:, None] + 1j * COMPLEX_STEP * identity)
            if not np.isfinite(moved).all():
                break
            step = np.linalg.lstsq(identity - moved.imag / COMPLEX_STEP, moved.real[:, 0] - point)[0]
            point = point + step
            if np.abs(step).max() < 1e-9 * max(1, np.abs(point).max()):
                return point
        raise SolverError("the policy has no risky steady state")

    def simulate(self, shocks: np.ndarray) -> Paths:
        """Paths (periods, economies) from the risky steady state; raises if one leaves the outer box."""
        states = np.tensordot(self.model.loadings, self.model.checked_shocks(shocks), 1)
        states[:, 0] += self.risky_steady_state[:, None]
        with np.errstate(all="ignore"):
            for t in range(1, shocks.shape[1]):
                states[:, t] += self._advance(states[:, t - 1])
        if not np.isfinite(states).all() or self.reach(states) > 1:
            raise SolverError("the simulated states leave the box on which the policy is approximated")
        return dict(zip(self.model.states, states, strict=True)) | self.evaluate(states)

    def reach(self, states: np.ndarray) -> float:
        """How far the states go from the centre; the outer box ends at one."""
        return float(np.abs(self.box.outer_coordinates(states)).max())

    def _advance(self, states: np.ndarray) -> np.ndarray:
        return self.model.next_states(self.model.at(states, self.policy(states)))


def unknowns(model: DynamicModel, degree: int) -> int:
    """How many coefficients are solved for at once."""
    return basis_size(len(model.states), degree) * (len(model.controls) - len(model.recursive))


def check_degree(model: DynamicModel, degree: int, setting: str = "degree") -> None:
    if not isinstance(degree, int | np.integer):
        raise ConfigError(f"{setting}: must be an integer, not {degree!r}.")
    terms = basis_size(len(model.states), max(degree, 0))
    if degree < 1 or terms > MAX_TERMS or unknowns(model, degree) > MAX_UNKNOWNS:
        raise ConfigError(
            f"{setting}: {degree} gives {terms:,} terms and {unknowns(model, max(degree, 0)):,} unknowns "
            f"with {len(model.states)} states. It must be at least 1, and give at most {MAX_TERMS:,} and "
            f"{MAX_UNKNOWNS:,}."
        )


def simulated_box(
    start: Approximation, shocks: np.ndarray, transition: np.ndarray, width: float = 3.5, rotate: bool = True
) -> Box:
    """A box of `width` s.d. round the states that `start` visits, whose linear law is `transition`."""
    states = start.model.visited(start.simulate(shocks))
    return Box.around(states, transition, np.abs(start.model.loadings).max(), width, rotate)


def project(
    model: DynamicModel,
    box: Box,
    degree: int = 2,
    guess: Callable[[np.ndarray], np.ndarray] | None = None,
    tolerance: float = 1e-11,
    max_jacobians: int = 12,
) -> Projection:
    """Solve the model on `box`.

    Parameters
    ----------
    guess
        A policy to start from; by default the third-order perturbation's.
    tolerance
        Of the norm of the Galerkin conditions.
    max_jacobians
        For each stage; they take nearly all the time.
    """
    check_degree(model, degree)
    if len(box.centre) != len(model.states):
        raise ConfigError(f"The box has {len(box.centre)} dimensions, for the states {list(model.states)}.")
    with gathered() as notes, checks.unsupported_functions_named():
        # A model that comes with a guess needs no true steady state.
        slopes = checks.linearise(model)
        if slopes.confirmed and slopes.gaps.max() < checks.STEADY_TOLERANCE:
            checks.check_conditions(model, slopes)
            checks.check_recursive(model, slopes)
        coefficients = _solve(model, box, degree, guess or perturb(model, 3).policy, tolerance, max_jacobians)
    return Projection(model, box, degree, coefficients, tuple(notes))


def _solve(
    model: DynamicModel,
    box: Box,
    degree: int,
    guess: Callable[[np.ndarray], np.ndarray],
    tolerance: float,
    max_jacobians: int,
) -> np.ndarray:
    system, names = Galerkin(model, box, degree), list(model.controls)
    controls = np.asarray(guess(system.states))
    if controls.shape != (len(names), system.states.shape[1]):
        raise ConfigError(f"The guess must return a row for each of {names}, not shape {controls.shape}.")
    weights = system.fit(controls)
    together = [name for name in names if name not in model.recursive]
    for stage in filter(None, [together, *([name] for name in model.recursive)]):
        try:
            weights = system.solve(weights, [names.index(name) for name in stage], tolerance, max_jacobians)
        except SolverError as error:
            raise SolverError(
                f"projection of degree {degree} failed for {', '.join(stage)}: {error}"
            ) from None
    if model.recursive:
        left = np.linalg.norm(system.residuals(weights), axis=1)
        if not left.max() <= max(100 * tolerance, 1e-9):
            raise ConfigError(
                f"The controls {list(model.recursive)} are not all recursive in that order: solving them "
                f"undid the condition of {names[left.argmax()]}."
            )
    return system.chebyshev_coefficients(weights)

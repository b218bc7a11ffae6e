"""Galerkin projection of a dynamic model on Chebyshev polynomials."""

from capdyn.solvers.projection.fit import project, simulated_box

__all__ = ["project", "simulated_box"]

"""Reiter's method: the same economies, to first order in state space."""

from capdyn.solvers.reiter.state_space import solve_reiter

__all__ = ["solve_reiter"]

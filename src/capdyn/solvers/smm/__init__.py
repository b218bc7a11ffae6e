"""The simulated method of moments: the problem, the search and inference."""

from capdyn.solvers.smm.problem import Problem, infer

__all__ = ["Problem", "infer"]

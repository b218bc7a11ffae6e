"""Models with a few aggregate states, written once for perturbation and projection."""

from capdyn.solvers.dynamic_model.model import DynamicModel, draw_shocks, euler_errors, impulse_responses

__all__ = ["DynamicModel", "draw_shocks", "euler_errors", "impulse_responses"]

"""Economies of blocks, solved for whole paths: to first order, or as nonlinear transitions."""

from capdyn.solvers.sequence_space.economy import Economy

__all__ = ["Economy"]

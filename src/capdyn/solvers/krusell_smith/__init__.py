"""Krusell and Smith's method: aggregate risk, with forecast rules that a simulation gives back."""

from capdyn.solvers.krusell_smith.equilibrium import solve_krusell_smith

__all__ = ["solve_krusell_smith"]

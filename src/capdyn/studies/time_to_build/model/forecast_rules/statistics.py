"""The names of a Krusell-Smith solution's accuracy statistics, which exhibits read back."""

from capdyn.solvers.solution import Solution

LINEAR_GAP = "Gap to the linear response on the same grid, over its peak"


def den_haan_name(variable: str, statistic: str) -> str:
    return f"Den Haan {statistic} error in log {variable.replace('_', ' ')}"


def r_squared_name(variable: str) -> str:
    return f"R-squared of the rule for {variable.replace('_', ' ')}"


def failure(*solutions: Solution) -> str:
    """Why any of these is empty. The workflow keeps the reason and goes on with its other results."""
    return " ".join(dict.fromkeys(note for each in solutions if not each.irf for note in each.notes))

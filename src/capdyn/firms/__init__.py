"""Lumpy firms: state their profit, shocks and costs, and get the rest. See docs/firms.md."""

from capdyn.firms.capital import Firms
from capdyn.firms.costs import ChangeCost, ChangeLoss, Convex, Cost, Fixed, Resale, Taxes, Wait
from capdyn.firms.equilibrium import Equilibrium, equilibrium
from capdyn.firms.grids import Grid
from capdyn.firms.inventories import Inventories
from capdyn.firms.shocks import AR1, Chain
from capdyn.solvers.sequence_space.blocks import lag, lead

__all__ = [
    "AR1",
    "Chain",
    "ChangeCost",
    "ChangeLoss",
    "Convex",
    "Cost",
    "Equilibrium",
    "Firms",
    "Fixed",
    "Grid",
]
__all__ += ["Inventories", "Resale", "Taxes", "Wait", "equilibrium", "lag", "lead"]

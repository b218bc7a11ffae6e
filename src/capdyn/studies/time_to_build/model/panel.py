"""A simulated panel of firms in the steady state, behind the investment-rate moments of Table IV."""

import numpy as np

from capdyn.firms import panel as panels
from capdyn.firms.moments import SPIKE
from capdyn.firms.panel import Panel
from capdyn.studies.time_to_build.model.equilibrium import SteadyState
from capdyn.studies.time_to_build.parameters import Simulation


def simulate_panel(steady_state: SteadyState, simulation: Simulation, seed: int) -> Panel:
    sizes = simulation.firms, simulation.years, seed, steady_state.parameters.periods_per_year
    return panels.simulate_panel(steady_state.firms, *sizes, simulation.burn_in_years)


def spike_shares(panel: Panel) -> tuple[float, float]:
    """The shares of annual rates above 20% and below -20%."""
    return float(np.mean(panel.investment_rate > SPIKE)), float(np.mean(panel.investment_rate < -SPIKE))

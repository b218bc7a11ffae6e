"""A panel of firms from the model itself, which stands in where there is no real one."""

import pandas as pd

from capdyn.studies.frictions.empirics.facts import as_recorded
from capdyn.studies.frictions.empirics.settings import Fitting
from capdyn.studies.frictions.model.economy import plants_alone
from capdyn.studies.frictions.model.plants import simulate
from capdyn.studies.frictions.parameters import Numerics, Parameters, Simulation

SIZE, FIRST_YEAR = Simulation(firms=1500, years=15, burn_in_years=5), 1980


def sample_panel(p: Parameters, n: Numerics, fit: Fitting, seed: int) -> pd.DataFrame:
    """At the parameters of `fit.planted`, on the grids of the check and with other draws than the fit's."""
    planted = fit.plain(p).replace(**fit.planted)
    rows = simulate(plants_alone(planted, fit.grids(n)[1]), planted, SIZE, seed + 2).to_frame()
    rates = as_recorded(rows["investment_rate"].to_numpy(), fit.firms.ceiling)
    return pd.DataFrame(
        {"firm": rows["firm"] + 1, "year": rows["year"] + FIRST_YEAR, fit.firms.columns[0]: rates}
    )

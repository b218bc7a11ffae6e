"""Annual panels of plants from the three models that have firms, and the facts as they are pooled."""

import numpy as np
import pandas as pd

from capdyn.comparisons.firm_facts import Plants, by_size, siblings, strangers
from capdyn.comparisons.settings import Firms
from capdyn.firms.panel import simulate_panel
from capdyn.studies.lumpy_inventories.model.firm_years import CapitalFirms
from capdyn.studies.time_to_build.model.equilibrium import SteadyState

SHARED = "time_to_build_shared"
MEASURED_FIRMS = 8  # times `Firms.firms`: the most that one measurement uses


def facts_by_size(
    build: SteadyState, lumpy: CapitalFirms, lagged_panel: pd.DataFrame, settings: Firms, seed: int
) -> pd.DataFrame:
    """`model, plants` and the facts. In `SHARED` a firm's plants have one productivity."""
    random, largest = np.random.default_rng(seed), settings.sizes[-1]
    count, most = settings.firms * largest, MEASURED_FIRMS * settings.firms
    unrelated = {
        "time_to_build": time_to_build_plants(build, count, 1, settings, seed),
        "lumpy_inventories": lumpy_plants(lumpy, most, settings.years, seed),
        "lagged_investment": lagged_plants(lagged_panel),
    }
    tables = {}
    for model, plants in unrelated.items():
        available = len(plants.capital)
        sizes = [size for size in settings.sizes if 4 * size <= available]  # else firms overlap too much
        members = {size: strangers(available, size, settings.firms, random) for size in sizes}
        tables[model] = by_size(plants, members, most)
    families = time_to_build_plants(build, settings.firms, largest, settings, seed)
    members = {size: siblings(settings.firms, largest, size) for size in settings.sizes}
    tables[SHARED] = by_size(families, members, most)
    return pd.concat(tables, names=["model"]).reset_index()


def time_to_build_plants(
    steady_state: SteadyState, families: int, family_size: int, settings: Firms, seed: int
) -> Plants:
    """A family's plants start alike and share productivity, but each draws its own costs and deliveries."""
    periods, count = steady_state.parameters.periods_per_year, families * family_size
    panel = simulate_panel(
        steady_state.firms, count, settings.years, seed, periods, settings.burn_in_years, family_size
    )
    return Plants(panel.capital, panel.investment, panel.cash_flow, panel.value)


def lumpy_plants(firms: CapitalFirms, count: int, years: int, seed: int) -> Plants:
    """The intermediate firms, which hold all of that model's capital."""
    panel = simulate_panel(firms.solved, count, years, seed, periods_per_year=4, burn_in=1)
    return Plants(panel.capital, panel.investment, panel.cash_flow, panel.value)


def lagged_plants(panel: pd.DataFrame) -> Plants:
    """From the study's own panel. Value is Q, as the study defines it, times capital."""
    wide = panel.assign(value=panel["q"] * panel["capital"]).set_index(["firm", "year"])
    return Plants(*(wide[name].unstack().to_numpy() for name in Plants._fields))

"""Annual panels of plants from the three models that have firms, and the facts as they are pooled."""

import numpy as np
import pandas as pd

from capdyn.comparisons.firm_facts import Plants, by_size, siblings, strangers
from capdyn.comparisons.settings import Firms
from capdyn.kernels.interpolation import interpolate_rows
from capdyn.progress import progress
from capdyn.studies.lumpy_inventories.model.capital import CapitalFirms
from capdyn.studies.lumpy_inventories.model.firm_years import simulate_panel as simulate_quarters
from capdyn.studies.time_to_build.model.equilibrium import SteadyState
from capdyn.studies.time_to_build.model.panel import Population, choices_of, firm_values

SHARED = "time_to_build_shared"
MEASURED_FIRMS = 8  # times `Firms.firms`: the most that one measurement uses
_VALUE_PRECISION = 1e-8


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
    firms, parameters = steady_state.firms, steady_state.parameters
    count, periods = families * family_size, parameters.periods_per_year
    population = Population(choices_of(firms, steady_state.policy), count, np.random.default_rng(seed))
    eldest = np.arange(count) // family_size * family_size
    population.k, population.x = population.k[eldest], population.x[eldest]

    def advance() -> np.ndarray:
        delivered = population.advance()
        population.x = population.x[eldest]
        return delivered

    for _ in range(settings.burn_in_years * periods):
        advance()
    plants = Plants(*np.zeros((len(Plants._fields), count, settings.years)))
    for year in progress(range(settings.years), "plants"):
        plants.capital[:, year], plants.value[:, year] = population.k, firm_values(firms, population)
        for trend in parameters.gamma ** np.arange(periods):
            plants.cash_flow[:, year] += trend * population.cash_flow()
            plants.investment[:, year] += trend * advance()
    return plants


def lumpy_plants(firms: CapitalFirms, count: int, years: int, seed: int) -> Plants:
    """The intermediate firms, which hold all of that model's capital."""
    given, quarters = firms.parameters, simulate_quarters(firms, count, 4 * years, seed)
    capital, investment, cash_flow, revenue = (
        quarters.pivot(index="firm", columns="quarter", values=name).to_numpy().reshape(count, years, 4)
        for name in ("capital", "investment", "cash_flow", "revenue")
    )
    opening, trend = capital[..., 0].ravel(), given.gamma ** np.arange(4)
    # The study's panel leaves out a firm's productivity, which its revenue and capital reveal.
    scale = firms.inputs["revenue_scale"] / firms.inputs["marginal_utility"]
    own = (1 - given.theta_l) * np.log(revenue[..., 0].ravel() / scale / opening**given.capital_elasticity)
    states = firms.productivity.states
    state = np.searchsorted((states[1:] + states[:-1]) / 2, own)
    value = interpolate_rows(firms.grid.spline.nodes, lumpy_values(firms), state, opening)
    return Plants(capital[..., 0], investment @ trend, cash_flow @ trend, value.reshape(count, years))


def lumpy_values(firms: CapitalFirms) -> np.ndarray:
    """Discounted payouts in final goods, by (productivity, capital). The study's values lack a constant."""
    given, policy = firms.parameters, firms.policy
    profit = (1 - given.theta_l) * firms.inputs["revenue_scale"] * firms.capacity
    fixed_costs = given.labor_disutility * firms.outputs(policy, firms.inputs)["adjustment_hours"]
    payout = (profit - fixed_costs) / firms.inputs["marginal_utility"] - policy.investment
    value = payout
    for _ in range(int(np.log(_VALUE_PRECISION) / np.log(given.beta))):
        value = payout + given.beta * firms.expectation(value, policy)
    return value


def lagged_plants(panel: pd.DataFrame) -> Plants:
    """From the study's own panel. Value is Q, as the study defines it, times capital."""
    wide = panel.assign(value=panel["q"] * panel["capital"]).set_index(["firm", "year"])
    return Plants(*(wide[name].unstack().to_numpy() for name in Plants._fields))

"""What every method reports about the steady state, and the firms' policies in it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from capdyn.firms.choice import first_choice
from capdyn.firms.compiled.decision import CHANCE, SHARE
from capdyn.firms.period import forward
from capdyn.solvers.solution import Solution
from capdyn.studies.lumpy_inventories.model.firm_years import annual_statistics, vintages
from capdyn.studies.lumpy_inventories.model.steady_state import SteadyState

SMALLEST_MASS = 1e-10  # that the paper's simulations keep
NO_STOCKS = "No firm holds inventories, so their responses are zero."
INDIFFERENT = (
    "Ordering firms are indifferent between two stock levels and divide between them. The dynamics then "
    "change sharply with epsilon_bar and with the size of the shock."
)


def stationary_solution(
    state: SteadyState, accuracy: Mapping[str, float], notes: tuple[str, ...] = (), **parts: Any
) -> Solution:
    if state.parameters.epsilon_bar and first_choice(state.inventory_firms.policy).table[0, SHARE + 1] > 0:
        notes = (INDIFFERENT, *notes)
    parts.setdefault("moment_errors", dict.fromkeys(parts["moments"], 0.0))  # those of a population have none
    return Solution(
        steady_state=state.aggregates | annual_statistics(state.capital_firms),
        accuracy={"steady_state_excess_demand": state.largest_excess_demand, **accuracy},
        notes=notes if state.holds_stocks else (NO_STOCKS, *notes),
        **parts,
    )


def cohorts(state: SteadyState) -> pd.DataFrame:
    """Mass, mean opening stock and chance of adjusting, by sector and quarters since the last adjustment."""
    investors, stockists = state.capital_firms, state.inventory_firms
    firms = pd.DataFrame(vintages(investors))
    totals = firms[["capital", "hazard"]].mul(firms["mass"], axis=0).assign(mass=firms["mass"])
    totals = totals.groupby(firms["age"]).sum()
    rows = [("capital", age, mass, stock / mass, out / mass) for age, stock, out, mass in totals.itertuples()]

    # Those who do not order pass the first choice unchanged.
    k, hazard, later = stockists.layout.k, np.zeros(stockists.layout.shape), stockists.policy[2:]
    hazard[0, : len(k)] = first_choice(stockists.policy).table[:, CHANCE]
    cohort, age = stockists.distribution - forward(later, stockists.distribution * (1 - hazard)), 1
    while (mass := cohort.sum()) > SMALLEST_MASS:
        rows.append(
            ("inventories", age, mass, cohort[0, : len(k)] @ k / mass, np.vdot(cohort, hazard) / mass)
        )
        cohort, age = forward(later, cohort * (1 - hazard)), age + 1
    table = pd.DataFrame(rows, columns=["sector", "age", "mass", "stock", "hazard"])
    return table[table["mass"] > SMALLEST_MASS].reset_index(drop=True)

"""The models' aggregates and the data's, under common names and as 100 times logs.

`tfp` is technology's direct effect on total output, at given inputs, so that one percent means the same in
every model whichever sector or factor its shock multiplies.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capdyn.comparisons.moving_average import Responses
from capdyn.comparisons.settings import Aggregates
from capdyn.data.series import to_quarterly
from capdyn.errors import DataError
from capdyn.solvers.dynamic_model.model import impulse_responses
from capdyn.solvers.solution import Solution
from capdyn.studies.lumpy_inventories.parameters import Parameters as LumpyParameters
from capdyn.studies.permanent_sales.model.simulation import simulate as simulate_firm
from capdyn.studies.permanent_sales.parameters import Parameters as SalesParameters
from capdyn.studies.time_to_build.model.dynamics import Dynamics, scaled
from capdyn.studies.time_to_produce.model.economy import SHOCK, Economy
from capdyn.studies.time_to_produce.model.methods import perturbation
from capdyn.studies.time_to_produce.parameters import Parameters as ProduceParameters

LONG_RESPONSE = 600  # quarters


def time_to_build_shocks(dynamics: Dynamics, sigma_m: float) -> list[Responses]:
    """Responses to one s.d. of productivity, then of matching, which leaves technology as it is."""
    technology = dynamics.productivity["tfp"]
    return [dynamics.productivity, scaled(dynamics.matching, sigma_m) | {"tfp": 0 * technology}]


def lumpy_shocks(solution: Solution, given: LumpyParameters) -> list[Responses]:
    """The shock is weighted by its sector's gross output over GDP."""
    levels, irf = solution.steady_state, solution.irf
    gross_output = (
        levels["final_sales"] + given.storage_cost * levels["inventories"]
        if given.shock_sector == "final"
        else levels["relative_price"] * levels["materials_output"]
    )
    return [{**irf, "sales": irf["final_sales"], "tfp": gross_output / levels["output"] * irf["tfp"]}]


def time_to_produce_shocks(p: ProduceParameters) -> list[Responses]:
    """To first order, like the other models: the study's stored responses are too short to simulate from."""
    economy = Economy(p)
    irf = scaled(impulse_responses(perturbation(economy, 1), SHOCK, LONG_RESPONSE), 100)
    stock = irf.get("inventories", np.zeros(LONG_RESPONSE))
    stockbuilding = economy.steady.W / economy.steady.Y * np.diff(stock, prepend=0)
    return [irf | {"sales": irf["output"] - stockbuilding, "tfp": (1 - p.alpha) * irf["tfp"]}]


def permanent_sales_history(p: SalesParameters, quarters: int, random: np.random.Generator) -> pd.DataFrame:
    """Quarterly means of the firm's monthly `output` and `sales`, under all three of its shocks."""
    firm = simulate_firm(p, 3 * quarters, 1, random)
    monthly = {"output": firm.output, "sales": firm.sales}
    return pd.DataFrame(
        {name: 100 * logs.reshape(quarters, 3).mean(axis=1) for name, logs in monthly.items()}
    )


def investment_data(series: Mapping[str, pd.Series], measure: str, settings: Aggregates) -> pd.DataFrame:
    """GDP, nonresidential investment, and the `measure` of TFP, cumulated from annualised growth."""
    logs = quarterly_logs({"output": series["gdp"], "investment": series["investment"]}, settings)
    growth = series[measure].loc[settings.start : settings.end]
    return logs.assign(tfp=growth.cumsum(skipna=False) / 4)


def accounts_data(series: Mapping[str, pd.Series], settings: Aggregates) -> pd.DataFrame:
    """GDP and final sales, from the national accounts that `lumpy_inventories` ingests."""
    gdp = series["gdp_beside_inventories"]
    return quarterly_logs({"output": gdp, "sales": gdp - series["inventory_change"]}, settings)


def quarterly_logs(levels: Mapping[str, pd.Series], settings: Aggregates) -> pd.DataFrame:
    quarters = pd.DataFrame({name: to_quarterly(values) for name, values in levels.items()})
    quarters = quarters.loc[settings.start : settings.end]
    for name, values in quarters.items():
        if (values <= 0).any():
            raise DataError(f"The data on {name} are not positive in {(values <= 0).idxmax()}; give levels.")
    return 100 * np.log(quarters)

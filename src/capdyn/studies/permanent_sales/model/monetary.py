"""The firm's response to a monetary shock (Figure 9), with the VARs' responses fed into its rule."""

import numpy as np
import pandas as pd

from capdyn.studies.permanent_sales.model.paths import inventory_path
from capdyn.studies.permanent_sales.parameters import Parameters


def monetary_response(p: Parameters, drivers: pd.DataFrame, always_surprised: bool = False) -> pd.DataFrame:
    """Inventories in percent: the `total` response, and the `opportunity_cost` effect of beliefs alone.

    Parameters
    ----------
    drivers
        Responses from impact: `sales` and `costs` in percent, `pi1` and `pi3` as probabilities.
    always_surprised
        By default only the first move in sales is a surprise, as in the paper's footnote 39. With this,
        every change is, as a firm that takes sales for a random walk would have it.
    """
    sales, costs = (drivers[name].to_numpy() / 100 for name in ("sales", "costs"))
    beliefs = drivers["pi1"].to_numpy(), drivers["pi3"].to_numpy()
    surprises = np.diff(sales, prepend=0)
    if not always_surprised:
        surprises[np.argmax(sales != 0) + 1 :] = 0
    paths = {
        "total": inventory_path(p, sales, costs, *beliefs, surprises),
        "opportunity_cost": inventory_path(p, np.zeros(len(sales)), 0.0, *beliefs),
    }
    return 100 * pd.DataFrame(paths, drivers.index)


def peak_summary(response: pd.DataFrame) -> dict[str, float]:
    """The month and size of the peak, and the opportunity-cost effect's own peak as a percent of it.

    All are NaN if inventories never rise above their first level.
    """
    peak = response["total"].max()
    summary = {"peak_month": float(response["total"].to_numpy().argmax()), "peak": peak}
    if peak <= 0:
        return dict.fromkeys([*summary, "opportunity_cost_share"], np.nan)
    return summary | {"opportunity_cost_share": 100 * response["opportunity_cost"].max() / peak}


def hindsight_lead(p: Parameters, drivers: pd.DataFrame) -> float:
    """Months by which the opportunity-cost effect peaks earlier when smoothed probabilities drive it."""
    informed = drivers.assign(pi1=drivers["pi1_hindsight"], pi3=drivers["pi3_hindsight"])
    effects = [monetary_response(p, paths)["opportunity_cost"].to_numpy() for paths in (drivers, informed)]
    if min(effect.max() for effect in effects) <= 0:
        return np.nan
    return float(effects[0].argmax() - effects[1].argmax())

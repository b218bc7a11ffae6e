"""The firm's response to a monetary shock (Figure 9), with the VARs' responses fed into its rule.

`drivers` are responses from impact: `sales` and `costs` in percent, `pi1` and `pi3` as probabilities. Months
are on the first axis, and bootstrap draws may be on a second.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from capdyn.studies.permanent_sales.model.paths import inventory_path
from capdyn.studies.permanent_sales.parameters import Parameters

Drivers = Mapping[str, np.ndarray]


def monetary_response(p: Parameters, drivers: Drivers, always_surprised: bool = False) -> Drivers:
    """Inventories in percent: the `total` response, and the `opportunity_cost` effect of beliefs alone.

    Only the first move in sales is a surprise, as in the paper's footnote 39. With `always_surprised` every
    change is, as a firm that takes sales for a random walk would have it.
    """
    sales, costs, beliefs = drivers["sales"] / 100, drivers["costs"] / 100, (drivers["pi1"], drivers["pi3"])
    surprises = np.diff(sales, axis=0, prepend=0)
    if not always_surprised:
        surprises *= np.cumsum(sales != 0, axis=0) <= 1
    return {
        "total": 100 * inventory_path(p, sales, costs, *beliefs, surprises),
        "opportunity_cost": 100 * inventory_path(p, 0 * sales, 0.0, *beliefs),
    }


def peak_summary(response: Drivers) -> dict[str, Any]:
    """The month and size of the peak, and the opportunity-cost effect's own peak as a percent of it.

    All are NaN if inventories never rise above their first level.
    """
    total = response["total"]
    peak = np.where(total.max(axis=0) > 0, total.max(axis=0), np.nan)[()]
    share = 100 * response["opportunity_cost"].max(axis=0) / peak
    return {"peak_month": total.argmax(axis=0) + 0 * peak, "peak": peak, "opportunity_cost_share": share}


def model_features(p: Parameters, drivers: Drivers, always_surprised: bool = False) -> dict[str, Any]:
    """What the paper says of Figure 9, as numbers. `sooner` is the peak's lead with half the curvature."""
    response = monetary_response(p, drivers, always_surprised)
    peak = peak_summary(response)
    flatter = peak_summary(monetary_response(p.with_curvature(0.5), drivers, always_surprised))
    steady_costs = monetary_response(p, {**drivers, "costs": 0 * drivers["costs"]}, always_surprised)
    return {
        "model_first_move": response["total"][1:4].mean(axis=0),
        "model_peak_month": peak["peak_month"],
        "model_peak": peak["peak"],
        "share": peak["opportunity_cost_share"],
        "share_without_costs": peak_summary(steady_costs)["opportunity_cost_share"],
        "sooner": peak["peak_month"] - flatter["peak_month"],
    }


def hindsight_lead(p: Parameters, drivers: Drivers) -> float:
    """Months by which the opportunity-cost effect peaks earlier when smoothed probabilities drive it."""
    informed = {**drivers, "pi1": drivers["pi1_hindsight"], "pi3": drivers["pi3_hindsight"]}
    effects = [monetary_response(p, paths)["opportunity_cost"] for paths in (drivers, informed)]
    if min(effect.max() for effect in effects) <= 0:
        return np.nan
    return float(effects[0].argmax() - effects[1].argmax())

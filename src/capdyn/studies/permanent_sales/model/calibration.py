"""From a cointegrating vector back to the cost parameters, equations (28), (30) and (32).

The `printed` mapping inverts (23). The `long_run` mapping inverts (38) instead, which is what dynamic OLS
estimates when regimes end; it recovers planted parameters where the printed one overstates theta1.
Neither uses b_pi1, which is left as a test of the model.
"""

import math
from typing import NamedTuple

from scipy.optimize import brentq

from capdyn.errors import ConfigError
from capdyn.studies.permanent_sales.model.rule import (
    Vector,
    decision_rule,
    discounted_rate_gaps,
    expected_rates,
    roots,
)
from capdyn.studies.permanent_sales.parameters import PERCENT_A_YEAR, Parameters
from capdyn.studies.permanent_sales.settings import Mapping


class Calibration(NamedTuple):
    """`parameters` is None where the model's assumptions fail, and `failures` then names each."""

    parameters: Parameters | None
    failures: tuple[str, ...] = ()

    @property
    def verdict(self) -> str:
        return f"No admissible calibration: {'; '.join(self.failures)}." if self.failures else ""


def calibrate(
    vector: Vector, base: Parameters, mapping: Mapping = "printed", **estimates: float
) -> Calibration:
    """`base` with theta1, theta2 and delta2 calibrated, after `estimates` replace its other values."""
    p = base.model_copy(update=estimates)  # unchecked, since an estimate may be out of bounds
    _, middle, high = expected_rates(p)
    conditions = {
        f"the mean real rate must be positive but is {PERCENT_A_YEAR * p.mean_rate:.3g}% a year": (
            p.mean_rate > 0
        ),
        "the rate expected in the high regime must exceed that in the middle one": high > middle,
        f"b_x must be below 1 for theta1 > 1 but is {vector.b_x:.3g}": vector.b_x < 1,
        f"b_w must be negative for theta2 > 0 but is {vector.b_w:.3g}": vector.b_w < 0,
        f"b_pi3 must be negative for convex stockout costs but is {vector.b_pi3:.3g}": vector.b_pi3 < 0,
    }
    if failures := tuple(text for text, holds in conditions.items() if not holds):
        return Calibration(None, failures)

    convexity_ratio = p.mean_rate / (1 - vector.b_x)
    if mapping == "printed":
        curvature = (middle - high) * (1 + p.mean_rate) / (convexity_ratio * vector.b_pi3)
    else:
        lambda1, excess = roots(convexity_ratio * p.turnover, p.mean_rate)
        curvature = (
            -lambda1 * p.turnover * discounted_rate_gaps(p, excess)[1] / ((1 - lambda1) * vector.b_pi3)
        )
    if curvature <= 0:
        return Calibration(None, ("the high regime must raise the discounted sum of expected rates",))
    theta1, theta2 = float(1 + curvature), float(-vector.b_w * curvature / (1 - vector.b_x))
    cover = p.inventory_ratio * (1 - p.sales_growth)
    delta2 = _stockout_elasticity(convexity_ratio * curvature * theta1 * p.average_cost / p.delta1, cover)
    if delta2 is None:
        reason = f"no delta2 < 0 solves (32) with inventories of {cover:.3g} months of sales; raise delta1"
        return Calibration(None, (reason,))
    try:
        return Calibration(p.replace(theta1=theta1, theta2=theta2, delta2=delta2))
    except ConfigError as error:
        return Calibration(None, tuple(line.rstrip(".") for line in str(error).splitlines()))


def calibrated_values(p: Parameters) -> dict[str, float]:
    """Table 3's two panels."""
    return {"theta1": p.theta1, "theta2": p.theta2, "delta2": p.delta2, **decision_rule(p)._asdict()}


def _stockout_elasticity(convexity: float, cover: float) -> float | None:
    """The delta2 < 0 with (delta2 - 1) delta2 cover^(delta2 - 1) = convexity.

    It is unique while `cover` is at most 1. Above that there are two or none, and this is the one nearer 0.
    """
    slope = math.log(cover)

    def gap(log_size: float) -> float:
        size = math.exp(log_size)
        return log_size + math.log1p(size) - (1 + size) * slope - math.log(convexity)

    peak = math.log((2 - slope + math.hypot(2, slope)) / (2 * slope)) if slope > 0 else 50.0
    if gap(peak) < 0 or gap(-700) > 0:
        return None
    return -math.exp(brentq(gap, -700, peak, xtol=1e-14, maxiter=500))

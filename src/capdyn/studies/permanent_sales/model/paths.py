"""Paths of output and inventories under the decision rule, and the variance ratios that follow.

Paths are log deviations from rest with months on the first axis; any further axes are separate samples.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from capdyn.studies.permanent_sales.model.rule import adjustment_speed, decision_rule
from capdyn.studies.permanent_sales.parameters import Parameters

TABLE_4_HORIZONS = (1, 2, 8, 40, 50, 70)


def inventory_path(
    p: Parameters,
    sales: np.ndarray,
    costs: ArrayLike = 0.0,
    pi1: ArrayLike = 0.0,
    pi3: ArrayLike = 0.0,
    surprises: np.ndarray | None = None,
) -> np.ndarray:
    """Equation (17). Inventories absorb `surprises` in sales, which by default are all of their changes."""
    rule = decision_rule(p)
    drivers = rule.gamma_x * sales + rule.gamma_w * np.asarray(costs)
    drivers += rule.gamma_pi1 * np.asarray(pi1) + rule.gamma_pi3 * np.asarray(pi3)
    stock = -p.turnover * (np.diff(sales, axis=0, prepend=0) if surprises is None else surprises)
    stock[1:] += drivers[:-1]
    for month in range(1, len(stock)):
        stock[month] += rule.lambda1 * stock[month - 1]
    return stock


def output_path(p: Parameters, sales: np.ndarray, inventories: np.ndarray) -> np.ndarray:
    """The inventory identity, log-linearised as in (A-33)."""
    return sales + np.diff(inventories, axis=0, prepend=0) / p.turnover


def permanent_shock(
    p: Parameters, months: int, sales: float = 0.0, costs: float = 0.0
) -> dict[str, np.ndarray]:
    """Responses, from impact and in the shock's units, to a permanent rise in sales or input costs."""
    sales_path, cost_path = np.full(months, float(sales)), np.full(months, float(costs))
    stock = inventory_path(p, sales_path, cost_path)
    return {"sales": sales_path, "output": output_path(p, sales_path, stock), "inventories": stock}


def months_to_close(p: Parameters, share: float) -> float:
    """How long inventories take to close `share` of a gap to the desired stock."""
    speed = adjustment_speed(p)
    return math.log1p(-share) / (math.log1p(-speed) if speed < 0.5 else math.log(decision_rule(p).lambda1))


def conditional_variance_ratio(p: Parameters, horizons: ArrayLike) -> np.ndarray:
    """Equation (33): Var(ln Y_t | month t - n) over Var(ln X_t | month t - n - 1), at a constant rate."""
    n = np.asarray(horizons, dtype=float)
    overshoot, noise = _output_loadings(p)
    powers, squares = _geometric_sums(p, n)
    return (n + 2 * overshoot * powers + (overshoot**2 + noise**2) * squares) / (n + 1)


def difference_variance_ratio(p: Parameters, horizons: ArrayLike) -> np.ndarray:
    """Equation (35), the statistic measured in the data, in the model's population.

    Unlike (33) it counts output's continuing response to shocks from before month t - n.
    """
    n = np.asarray(horizons, dtype=float)
    overshoot, noise = _output_loadings(p)
    speed = adjustment_speed(p)
    inherited = (overshoot**2 + noise**2) * _geometric_sums(p, n)[0] ** 2 * speed / (2 - speed)
    return conditional_variance_ratio(p, n) + inherited / (n + 1)


def _output_loadings(p: Parameters) -> tuple[float, float]:
    """Output's first move beyond the new level of sales, after each shock, per s.d. of sales."""
    rule = decision_rule(p)
    return adjustment_speed(p) + rule.gamma_x / p.turnover, rule.gamma_w / p.turnover * p.sigma_w / p.sigma_x


def _geometric_sums(p: Parameters, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sums of the first `terms` powers of lambda1 and of its square, accurate as lambda1 nears 1."""
    decay = -1 / months_to_close(p, 1 - 1 / math.e)
    return np.expm1(terms * decay) / math.expm1(decay), np.expm1(2 * terms * decay) / math.expm1(2 * decay)

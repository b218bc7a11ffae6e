"""The firm's decision rule, equations (17) to (21), and its cointegrating vector, (23).

The firm minimises production costs A Y^theta1 W^theta2 plus stockout avoidance costs
delta1 (N/X)^delta2 X. It sets output before it sees the month's sales. Log sales and input costs are
random walks, and it infers the regime of the real rate from the rate's history. In logs,

    n_t = lambda1 n_{t-1} + gamma_x x_{t-1} + gamma_w w_{t-1} + gamma_pi1 pi1_{t-1} + gamma_pi3 pi3_{t-1}
          - turnover (x_t - x_{t-1}),

up to a constant, where pi1 and pi3 are its beliefs in the low and the high regime.
"""

import math
from typing import NamedTuple

import numpy as np

from capdyn.studies.permanent_sales.parameters import Parameters

# Belief moved from the middle regime to the low one, and to the high one.
BELIEF_SHIFTS = np.array([[1.0, -1.0, 0.0], [0.0, -1.0, 1.0]]).T


class DecisionRule(NamedTuple):
    lambda1: float
    gamma_x: float
    gamma_w: float
    gamma_pi1: float
    gamma_pi3: float


class Vector(NamedTuple):
    """Coefficients of log inventories on log sales, log input costs and the two beliefs."""

    b_x: float
    b_w: float
    b_pi1: float
    b_pi3: float


def roots(zeta: float, mean_rate: float) -> tuple[float, float]:
    """lambda1 and lambda2 - 1 of (21-a) and (A-20), in a form that loses no digits at extreme zeta."""
    excess = (mean_rate + zeta + math.sqrt((mean_rate + zeta) ** 2 + 4 * zeta)) / 2
    return (1 + mean_rate) / (1 + excess), excess


def adjustment_speed(p: Parameters) -> float:
    """1 - lambda1: the share of the gap to the desired stock that is closed in a month."""
    zeta = p.convexity_ratio * p.turnover
    return zeta / roots(zeta, p.mean_rate)[1]


def expected_rates(p: Parameters) -> np.ndarray:
    """The paper's gamma, (14): the real rate expected two months on, from each regime."""
    return np.linalg.matrix_power(np.array(p.transition), 2) @ p.regime_rates


def discounted_rate_gaps(p: Parameters, excess: float) -> np.ndarray:
    """How each of `BELIEF_SHIFTS` moves the sum of expected rates, discounted by 1 / lambda2."""
    # Shifts sum to zero and stay so, which removes the chain's unit root from the system solved.
    moved = (np.array(p.transition).T @ BELIEF_SHIFTS)[[0, 2]]
    forward = excess * np.eye(2) + (np.eye(2) - moved)
    return (1 + excess) * np.linalg.solve(forward.T, expected_rates(p) @ BELIEF_SHIFTS)


def decision_rule(p: Parameters) -> DecisionRule:
    lambda1, excess = roots(p.convexity_ratio * p.turnover, p.mean_rate)
    weight = p.turnover / excess  # 1 / excess is the paper's lambda1 / (1 + r - lambda1)
    gamma_pi1, gamma_pi3 = -lambda1 / (p.theta1 - 1) * p.turnover * discounted_rate_gaps(p, excess)
    return DecisionRule(
        lambda1=lambda1,
        gamma_x=(p.convexity_ratio - p.mean_rate) * weight,
        gamma_w=-p.mean_rate * p.theta2 / (p.theta1 - 1) * weight,
        gamma_pi1=float(gamma_pi1),
        gamma_pi3=float(gamma_pi3),
    )


def cointegrating_vector(p: Parameters) -> Vector:
    """Equation (23), which treats a change in beliefs as permanent."""
    sensitivity = p.marginal_cost / p.stockout_convexity
    b_pi1, b_pi3 = -(1 + p.mean_rate) * sensitivity * expected_rates(p) @ BELIEF_SHIFTS
    return Vector(
        b_x=1 - p.mean_rate / p.convexity_ratio,
        b_w=-p.mean_rate * p.theta2 * sensitivity,
        b_pi1=float(b_pi1),
        b_pi3=float(b_pi3),
    )


def long_run_multipliers(p: Parameters) -> Vector:
    """Equation (38), on which dynamic OLS converges.

    It agrees with (23) on sales and costs. On beliefs it is smaller, as the firm expects regimes to end.
    """
    return Vector(*(gamma / adjustment_speed(p) for gamma in decision_rule(p)[1:]))


def euler_residual(p: Parameters, rule: DecisionRule) -> float:
    """The error in (10) under `rule`, relative to its terms: the largest over a unit move in each state."""
    stock, sales, costs, *beliefs = np.eye(5)
    shift = BELIEF_SHIFTS @ beliefs
    chain, beta = np.array(p.transition).T, 1 / (1 + p.mean_rate)

    def planned(previous: np.ndarray, belief: np.ndarray) -> np.ndarray:
        return np.array(rule) @ [previous, sales, costs, belief[0], belief[2]]

    now = planned(stock, shift)
    later = planned(now, chain @ shift)
    # Output is sales plus the change in the stock, (A-13).
    smoothing = (p.theta1 - 1) * p.marginal_cost
    terms = np.array(
        [
            *(smoothing / p.turnover * part for part in (now, -stock, -beta * later, beta * now)),
            (1 - beta) * (smoothing * sales + p.theta2 * p.marginal_cost * costs),
            beta * p.stockout_convexity * now,
            -beta * p.stockout_convexity * sales,
            p.marginal_cost * np.array(p.regime_rates) @ chain @ chain @ shift,
        ]
    )
    # A state that moves nothing, as beliefs do when regimes are alike, leaves only rounding in its terms.
    size = np.maximum(np.abs(terms).sum(axis=0), 1e-6 * p.marginal_cost)
    return float((np.abs(terms.sum(axis=0)) / size).max())

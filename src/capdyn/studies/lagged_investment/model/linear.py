"""First-order solutions: section 3's closed form, and the generalised model's rule near its steady state.

Hats are proportional deviations. Section 3 has constant returns, no growth and an AR(1) shock with mean
z = 1 / beta - 1 + delta. With chi = phi''(1) = 2 xi,

    I_t = I_t-1 + b z_t,   b = beta rho / (1 - beta rho) * (z / chi) / (1 - (1 - delta) beta rho),   (3.13)
    Q_t = beta z / (1 - beta rho) z_t,                                                               (3.15)
    (I/K)_t = (1 - delta) (I/K)_t-1 + b z_t.                                                         (3.16)
"""

from typing import NamedTuple

import numpy as np
import scipy  # which loads a subpackage only when it is used

from capdyn.deferred import pd
from capdyn.errors import SolverError
from capdyn.studies.lagged_investment.parameters import Parameters

_MAX_RICCATI_STEPS = 200_000


class LinearModel(NamedTuple):
    """Elasticities of section 3. Cash flow over capital moves one for one with the shock."""

    lagged_investment: float  # of I/K to its own lag
    cash_flow: float  # of I/K to cash flow over capital
    q: float  # of I/K to Q, if that replaces cash flow in the regression
    q_to_shock: float


def linear_model(p: Parameters) -> LinearModel:
    """Without adjustment costs investment has no finite response, and those elasticities are NaN."""
    patience = p.beta * p.rho
    q_to_shock = p.beta * p.user_cost / (1 - patience)
    on_q = p.rho / (2 * p.xi * (1 - (1 - p.delta) * patience)) if p.xi else np.nan
    return LinearModel(1 - p.delta, on_q * q_to_shock, on_q, q_to_shock)


def linear_paths(p: Parameters, innovations: np.ndarray) -> "pd.DataFrame":
    """Section 3's deviations, year by year, after these innovations to the shock."""
    model = linear_model(p)
    shock = scipy.signal.lfilter([1], [1, -p.rho], innovations)
    investment = np.cumsum(model.cash_flow * shock)
    capital = scipy.signal.lfilter([0, p.delta], [1, p.delta - 1], investment)
    paths = {"investment": investment, "capital": capital, "investment_rate": investment - capital}
    return pd.DataFrame({"tfp": shock, **paths, "cash_flow_rate": shock, "q": model.q_to_shock * shock})


class LocalRule(NamedTuple):
    """(k', i) = motion @ (k, i_) + impact * push[state], in proportional deviations."""

    motion: np.ndarray
    impact: np.ndarray
    push: np.ndarray

    @property
    def slowest_root(self) -> float:
        return float(np.abs(np.linalg.eigvals(self.motion)).max())

    def reach(self, years: int = 256) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and the highest (k, i) to which any history of shocks leads."""
        impulses, power = self.impact[:, None], self.motion
        while impulses.shape[1] < years:
            impulses, power = np.hstack([impulses, power @ impulses]), power @ power
        ends = impulses * self.push.min(), impulses * self.push.max()
        return np.minimum(*ends).sum(axis=1), np.maximum(*ends).sum(axis=1)


def local_rule(p: Parameters, transition: np.ndarray, profit_gaps: np.ndarray) -> LocalRule:
    """Solve the second-order expansion of the firm's problem, by iterating on its Riccati equation.

    Its flow is r (profit_gap k - (1 - a) k^2 / 2) - s (i - i_)^2 / 2, where r is the user cost and s is
    2 xi gamma^2 times the replacement rate; k' = (1 - d) k + d i.
    """
    b, d = p.discount, p.replacement_rate / p.gamma
    stiffness = 2 * p.xi * p.gamma**2 * p.replacement_rate
    bend = p.user_cost * (1 - p.capital_exponent)
    kk, ki, ii = bend, 0.0, 0.0  # minus the value function's second derivatives
    for _ in range(_MAX_RICCATI_STEPS):
        own, cross = stiffness + b * (kk * d * d + 2 * ki * d + ii), b * (1 - d) * (kk * d + ki)
        on_capital, on_lag, before = -cross / own, stiffness / own, (kk, ii)
        kk, ki, ii = (
            bend + b * (1 - d) ** 2 * kk + cross * on_capital,
            cross * on_lag,
            stiffness * (1 - on_lag),
        )
        if abs(kk - before[0]) + abs(ii - before[1]) <= 1e-12 * own:
            break
    else:
        raise SolverError("The linearised firm's problem did not converge; lower xi or beta.")
    motion = np.array([[1 - d + d * on_capital, d * on_lag], [on_capital, on_lag]])
    flows = np.kron(profit_gaps, [p.user_cost, 0.0])
    slopes = np.linalg.solve(np.eye(len(flows)) - b * np.kron(transition, motion.T), flows).reshape(-1, 2)
    impact = np.array([d, 1.0])
    return LocalRule(motion, impact, b * transition @ slopes @ impact / own)

"""The generalised model of section 3 and appendix 6.3, detrended.

    v(k, i_, z) = max over i of  A z^(1/(1-omega)) k^a - theta - i + beta gamma E v(k', i, z'),
    gamma k' = i [1 - xi (gamma i / i_ - gamma)^2] + (1 - delta) k.

Revenue is R = z k^alpha h'^omega. Flexible capital is rented, in effect, at u = gamma (1 - beta (1 - delta)),
so h' = omega R / u, A = (1 - omega) (omega / u)^(omega / (1 - omega)) and a = alpha / (1 - omega). The whole
firm is worth v + (1 - delta) h. The fixed cost theta lowers v by a constant and leaves the policy alone.
"""

from collections.abc import Callable

import numpy as np

from capdyn.errors import ConfigError
from capdyn.firms import Chain, ChangeLoss, Firms
from capdyn.kernels.markov import MarkovChain, rouwenhorst, stationary_distribution
from capdyn.studies.lagged_investment.parameters import Numerics, Parameters

STATES, REGIME_STATES = 6, 3  # the low regime's states come first
_MOST_DIGITS = 90  # skewness cubes ratios to capital

Stocks = tuple[np.ndarray, np.ndarray]  # k, and flexible capital h


def declare(p: Parameters, numerics: Numerics, kind: Callable[..., Firms] = Firms) -> Firms:
    """The problem before the fixed cost, in units of `steady_capital`. `kind` may be a faster subclass."""
    floor = max(p.investment_floor, numerics.lowest_investment) * p.replacement_rate
    return kind(
        lambda k, x: profit(p, k, x),
        productivity=Chain(profitability(p), shock_chain(p).transition),
        costs=[ChangeLoss(p.xi, floor)],
        depreciation=p.delta,
        growth=p.gamma,
        discount=p.discount,
        marginal_utility=1.0,
    )


def flexible_rent(p: Parameters) -> float:
    return p.gamma * (1 - p.beta * (1 - p.delta))


def profit_constant(p: Parameters) -> float:
    """The constant A."""
    return (1 - p.omega) * (p.omega / flexible_rent(p)) ** (p.omega / (1 - p.omega))


def relative_shocks(p: Parameters) -> np.ndarray:
    """The support as Table 3 describes it, centred on one. The regimes overlap, so it is not sorted."""
    steps = np.array([-1.0, 0.0, 1.0])
    return np.r_[1 - p.regime_gap + p.spread_low * steps, 1 + p.regime_gap + p.spread_high * steps]


def shock_chain(p: Parameters) -> MarkovChain:
    """Table 4: a Rouwenhorst chain in each regime, left from its middle or inner state. z has mean 1 / A."""
    leaving = np.array([0.0, p.switch_middle, p.switch_edge])
    low = np.zeros((REGIME_STATES, STATES))
    low[:, :REGIME_STATES] = rouwenhorst(p.rho, 1.0, REGIME_STATES).transition * (1 - leaving[:, None])
    low[:, REGIME_STATES] = leaving
    return MarkovChain(relative_shocks(p) / profit_constant(p), np.vstack([low, low[::-1, ::-1]]))


def state_shares(transition: np.ndarray) -> np.ndarray:
    """The long-run shares. The regimes mirror each other, so each has half, even if firms never switch."""
    low = transition[:REGIME_STATES]
    half = stationary_distribution(low[:, :REGIME_STATES] + low[:, : REGIME_STATES - 1 : -1]) / 2
    return np.r_[half, half[::-1]]


def switching_rate(transition: np.ndarray) -> float:
    """The unconditional probability of a change of regime."""
    return float(2 * state_shares(transition)[:REGIME_STATES] @ transition[:REGIME_STATES, REGIME_STATES])


def profitability(p: Parameters) -> np.ndarray:
    """Profit in each state, relative to that at the mean shock and the same capital."""
    return relative_shocks(p) ** (1 / (1 - p.omega))


def steady_capital(p: Parameters) -> float:
    """Capital k when z stays at its mean. The solver measures k, i and v in this unit."""
    constant = profit_constant(p) ** (-p.omega / (1 - p.omega))
    digits = np.log10(p.capital_exponent * constant / p.user_cost) / (1 - p.capital_exponent)
    if not abs(digits) < _MOST_DIGITS:
        raise ConfigError(
            f"Steady-state capital would be 1e{digits:.0f}, which cannot be computed with. Lower "
            "parameters.capital_exponent or parameters.omega."
        )
    return float(10**digits)


def profit(p: Parameters, capital: np.ndarray, relative_profit: np.ndarray) -> np.ndarray:
    """A z^(1/(1-omega)) k^a, with capital and the result in units of `steady_capital`."""
    return p.user_cost / p.capital_exponent * relative_profit * capital**p.capital_exponent


def flexible_capital(p: Parameters, profits: np.ndarray) -> np.ndarray:
    """The stock h' that goes with these profits."""
    return p.omega / (1 - p.omega) / flexible_rent(p) * profits


def tobins_q(p: Parameters, value: np.ndarray, opening: Stocks, closing: Stocks) -> np.ndarray:
    """The firm's opening value over opening capital (footnote 8) or over closing capital (appendix 6.1).

    `next_capital` is the latter with flexible capital left out of both, which fits Table 1 best.
    """
    if p.q_definition == "next_capital":
        return value / (p.gamma * closing[0])
    whole = value + (1 - p.delta) * opening[1]
    return whole / (np.add(*opening) if p.q_definition == "opening_capital" else p.gamma * np.add(*closing))


def steady_state(p: Parameters) -> dict[str, float]:
    """Levels and ratios when z stays at its mean."""
    unit, one = steady_capital(p), np.ones(())
    profits = unit * profit(p, one, one)
    flexible = flexible_capital(p, profits)
    value = (profits - p.fixed_cost - p.replacement_rate * unit) / (1 - p.discount)
    capital, output = unit + flexible, profits / (1 - p.omega)
    levels = {
        "output": output,
        "investment": p.replacement_rate * capital,
        "capital": capital,
        "flexible_capital": flexible,
        "cash_flow": output - p.fixed_cost,
        "value": value + (1 - p.delta) * flexible,
        "investment_rate": p.replacement_rate * one,
        "cash_flow_rate": (output - p.fixed_cost) / capital,
        "q": tobins_q(p, value, (unit * one, flexible), (unit * one, flexible)),
    }
    return {name: float(level) for name, level in levels.items()}

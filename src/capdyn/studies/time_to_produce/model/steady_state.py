"""The deterministic steady state, (A.4) to (A.11), (A.18) and (A.26).

With r = W/K, (A.4) gives Y/K as an increasing function of r, and (A.6) is then increasing in r.
"""

import math
from dataclasses import dataclass

from capdyn.errors import ConfigError
from capdyn.studies.time_to_produce.parameters import Parameters

_LARGEST_LOG = 230  # of any level, so that products of levels stay within floating point


@dataclass(frozen=True)
class SteadyState:
    """In the paper's symbols, but for H, the holding cost. A and B are as in `economy`."""

    K: float
    W: float
    Y: float
    C: float
    S: float
    H: float
    D: float
    q: float
    P: float
    P_C: float
    A: tuple[float, ...]
    B: tuple[float, ...]


def steady_state(p: Parameters) -> SteadyState:
    beta, (q, rental) = p.beta, price_and_rental(p)
    if p.has_inventories:
        ratio = _inventory_ratio(p, rental)
        product, holding = _average_product(p, ratio), p.eta / p.tau * ratio**p.tau
    else:
        ratio, product, holding = 0.0, rental / p.alpha, 0.0
    log_capital = (p.alpha * p.omega * math.log(ratio or 1) - math.log(product)) / (1 - p.alpha)
    if abs(log_capital) > _LARGEST_LOG:
        raise ConfigError(f"alpha: at {p.alpha} the capital stock is exp({log_capital:.0f}); lower it.")
    K = math.exp(log_capital)
    Y, S, H = product * K, p.delta * K, holding * K
    C, D = Y - S - H, p.alpha * Y - S - H
    A, B = [q - p.w[-1]], [rental - p.delta * p.u[-1] * q]
    for w in reversed(p.w[:-1]):
        A.insert(0, beta * A[0] - w)
    for u in reversed(p.u[:-1]):
        B.insert(0, beta * B[0] - p.delta * u * q)
    annuity = beta / (1 - beta)
    return SteadyState(K, ratio * K, Y, C, S, H, D, q, annuity * D, annuity * C, tuple(A), tuple(B))


def price_and_rental(p: Parameters) -> tuple[float, float]:
    """q from (A.5), and what (A.6) asks capital to earn."""
    q = sum(p.beta ** (i - p.h) * w for i, w in enumerate(p.w))
    wear = p.delta * sum(p.beta ** (i + 1) * u for i, u in enumerate(p.u))
    return q, q * (1 - p.beta + wear) / p.beta ** (p.d + 1)


def _average_product(p: Parameters, ratio: float) -> float:
    """Y/K from (A.4)."""
    return (ratio * (1 - p.beta) + p.eta * ratio**p.tau) / (p.beta * p.alpha * p.omega)


def _inventory_ratio(p: Parameters, rental: float) -> float:
    """The root of a r + b r^tau = rental, by Newton's method in ln r, which falls to it from above."""
    scale = (1 - p.omega) / (p.beta * p.omega)
    a, b = scale * (1 - p.beta), p.eta * (scale + 1 - 1 / p.tau)
    ratio = min(rental / a, (rental / b) ** (1 / p.tau) if b else math.inf)
    for _ in range(60):
        linear, power = a * ratio, b * ratio**p.tau
        step = (rental - linear - power) / (linear + p.tau * power)
        ratio *= math.exp(step)
        if abs(step) < 1e-15:
            break
    return ratio

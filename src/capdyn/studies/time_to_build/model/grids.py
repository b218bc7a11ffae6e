"""Grids for productivity, capital and waiting time that adapt to the parameters.

Capital is measured in units of the stock that a firm with x = 1 would keep without frictions at the
steady-state wage, so no grid depends on prices.

An order i placed with capital k and delivered after s waits leaves

    k_s = d^s (d k + i (1 - delta)^-s / gamma),        d = (1 - delta) / gamma.

The factor d^s is a shift along the logarithmic grid. What remains depends on s only through the slowly
growing (1 - delta)^-s, and is interpolated by a polynomial in that number. Its nodes are those of
Gauss-Radau quadrature for the geometric distribution of s. A few of them then stand for every wait,
however long, and aggregate capital, which is linear in (1 - delta)^-s, is exact.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from capdyn.errors import ConfigError
from capdyn.kernels import markov
from capdyn.kernels.interpolation import SplineGrid, spline_grid
from capdyn.studies.time_to_build.parameters import (
    MAX_CELL_PERIODS,
    MAX_HISTOGRAM_CELLS,
    Numerics,
    Parameters,
)

MAX_PRODUCTIVITY_NODES = 1000
MAX_LOG_CAPITAL_RANGE = 45.0  # beyond it, small firms' values vanish in the rounding of large ones'
ROOM_BELOW = 1.5  # in log capital, under the smallest desired stock: idle firms drift down
ROOM_ABOVE = 0.4
# Where very large firms dominate, their all-or-nothing choices make the impact on investment depend on where
# the productivity nodes fall. A chain that is meant to be fine then gets up to twice as many.
FINE_DENSITY, LARGE_SIZE_BIAS, MOST_REFINED_SPAN = 2.0, 0.5, 85.0
SIZE_ADVICE = (
    "Raise numerics.capital_step, or lower numerics.capital_nodes, productivity_nodes, "
    "productivity_density, waiting_nodes or horizon."
)


@dataclass(frozen=True)
class Grids:
    productivity: markov.MarkovChain  # of log x
    capital: SplineGrid
    step: float  # in log capital
    idle_fall: tuple[int, float]  # nodes that an idle firm falls, and the chance of one more
    order_stretch: np.ndarray  # (1 - delta)^-s / gamma at each waiting node, from s = 0
    one_more_wait: np.ndarray  # row j interpolates the wait s_j + 1 from the nodes

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.productivity.states), len(self.capital.nodes)


def build_grids(parameters: Parameters, numerics: Numerics, extra_room: float = 0.0) -> Grids:
    """`extra_room` extends the range of log capital downwards, and by half as much upwards."""
    chain = productivity_chain(parameters, numerics)
    stretch, one_more_wait = waiting_nodes(parameters, numerics.waiting_nodes)
    desired = log_desired_capital(parameters, chain)
    low = desired.min() - ROOM_BELOW - extra_room
    high = desired.max() + math.log(stretch[-1]) + ROOM_ABOVE + extra_room / 2
    if high - low > MAX_LOG_CAPITAL_RANGE:
        raise ConfigError(
            f"Firms' capital would span a factor of e^{high - low:.0f}, too much for double precision. "
            "Lower sigma_x, rho_x or alpha + nu."
        )
    step = min(numerics.capital_step, (high - low) / numerics.capital_nodes)
    fall = -math.log(parameters.decay)
    if fall >= 0.75 * step:
        whole_nodes = math.ceil(fall / step - 0.25)
        step, idle_fall = fall / whole_nodes, (whole_nodes, 0.0)
    else:
        idle_fall = (0, math.expm1(-fall) / math.expm1(-step))
    first, last = math.floor(low / step) - idle_fall[0] - 2, math.ceil(high / step) + 2
    _check_size(last - first, len(chain.states), numerics)
    knots = np.exp(step * np.arange(first, last + 1))
    return Grids(chain, spline_grid(knots), step, idle_fall, stretch, one_more_wait)


def reduced_numerics(numerics: Numerics, density: float, width: float) -> Numerics:
    """A normal chain cut to at most this density and width. Other chains count as part of the model."""
    if numerics.productivity_chain != "normal":
        return numerics
    return numerics.replace(
        productivity_density=min(density, numerics.productivity_density),
        productivity_width=min(width, numerics.productivity_width),
        productivity_nodes=min(numerics.productivity_nodes, math.ceil(2 * width * density)),
    )


def productivity_chain(parameters: Parameters, numerics: Numerics) -> markov.MarkovChain:
    rho, sigma, width = parameters.rho_x, parameters.sigma_x, numerics.productivity_width
    if numerics.productivity_chain == "tauchen" or sigma == 0:
        return markov.tauchen(rho, sigma, numerics.productivity_nodes, width)
    if numerics.productivity_chain == "rouwenhorst":
        return markov.rouwenhorst(rho, sigma, numerics.productivity_nodes)
    sd = markov.unconditional_sd(rho, sigma)
    # Aggregates weight firms by size, which moves the normal distribution up by this much.
    size_bias = sd**2 / (1 - parameters.alpha - parameters.nu)
    low, high = -width * sd, width * sd + size_bias
    span = (high - low) / sigma
    if numerics.productivity_density >= FINE_DENSITY and size_bias > LARGE_SIZE_BIAS:
        span = max(span, min(2 * span, MOST_REFINED_SPAN))
    nodes = max(numerics.productivity_nodes, math.ceil(span * numerics.productivity_density))
    if nodes > MAX_PRODUCTIVITY_NODES:
        raise ConfigError(
            f"The productivity chain would need {nodes:,} nodes; the limit is {MAX_PRODUCTIVITY_NODES:,}. "
            "Lower rho_x, sigma_x, alpha + nu, numerics.productivity_density or productivity_width."
        )
    return markov.normal_density_chain(rho, sigma, np.linspace(low, high, nodes))


def log_desired_capital(parameters: Parameters, chain: markov.MarkovChain) -> np.ndarray:
    """The choice of a firm without frictions at each productivity."""
    expected_profitability = chain.transition @ np.exp(chain.states / (1 - parameters.nu))
    return np.log(expected_profitability) / (1 - parameters.theta)


def waiting_nodes(parameters: Parameters, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The `order_stretch` and `one_more_wait` of `Grids`."""
    q, survival = parameters.delivery_probability, 1 - parameters.delta
    # Each power of (1 - delta)^-s in the polynomial needs a finite mean, with room to converge.
    if 1 - q > survival ** (2 * (count - 1)):
        raise ConfigError(
            f"With a delivery probability of {q:.3g} and delta = {parameters.delta:g}, too much capital "
            f"decays during a wait to track it on {count} waiting nodes. Raise mu_m, or lower delta or "
            "numerics.waiting_nodes."
        )
    # The nodes after s = 0 are 1 plus the zeros of a Meixner polynomial, from its three-term recurrence.
    n = np.arange(count - 1)
    zeros = eigvalsh_tridiagonal((n + (n + 2) * (1 - q)) / q, np.sqrt(n[1:] * (n[1:] + 1) * (1 - q)) / q)
    nodes = survival ** -np.concatenate([[0.0], 1 + zeros])
    lagrange = np.ones((count, count))
    for column, node in enumerate(nodes):
        for other in np.delete(nodes, column):
            lagrange[:, column] *= (nodes / survival - other) / (node - other)
    return nodes / parameters.gamma, lagrange


def _check_size(capital_nodes: int, productivity_nodes: int, numerics: Numerics) -> None:
    limits = (
        ("layers", 1 + numerics.waiting_nodes, MAX_HISTOGRAM_CELLS),
        ("periods", numerics.horizon, MAX_CELL_PERIODS),
    )
    for unit, count, limit in limits:
        if (size := capital_nodes * productivity_nodes * count) > limit:
            raise ConfigError(
                f"The grid is too large: {capital_nodes:,} capital nodes x {productivity_nodes} productivity "
                f"nodes x {count} {unit} is {size:,}, and the limit is {limit:,}. {SIZE_ADVICE}"
            )

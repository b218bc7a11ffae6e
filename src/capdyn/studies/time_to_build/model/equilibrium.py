"""The stationary equilibrium.

The firms' problem is homogeneous: in their own units, prices matter only through the search cost.
Given their choices, market-clearing consumption has a closed form, and it moves little with the guess
behind that cost. A few steps on log consumption therefore suffice, each warm-started from the last.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from capdyn.errors import DataError, SolverError
from capdyn.kernels.markov import MarkovChain, stationary_distribution
from capdyn.solvers.sequence_space import Economy
from capdyn.solvers.sequence_space_blocks import AggregateBlock, HeterogeneousBlock
from capdyn.solvers.sequence_space_news import aggregate
from capdyn.solvers.steady_state import find_root
from capdyn.studies.time_to_build.model.derivatives import FirmDerivatives
from capdyn.studies.time_to_build.model.firm import Firms, Policy
from capdyn.studies.time_to_build.model.grids import build_grids, log_desired_capital
from capdyn.studies.time_to_build.model.markets import Markets, clearing_consumption
from capdyn.studies.time_to_build.model.stationary import (
    solve_distribution,
    solve_value,
    start_from_rough_guess,
)
from capdyn.studies.time_to_build.parameters import Numerics, Parameters

AGGREGATES = (
    *("output", "consumption", "investment", "capital", "hours", "tfp", "time_to_build"),
    *("orders", "backlog", "inaction", "order_count", "wage", "search_hours"),
)
EDGE_LIMIT = 1e-6  # share of firms, or of their capital, that may touch an end of the capital grid
EXTRA_ROOMS = (0.0, 2.0, 5.0, 10.0)  # in log capital, tried in turn while more than that does
ROUGH_TOLERANCE = 1e-4


@dataclass(frozen=True)
class SteadyState:
    parameters: Parameters
    numerics: Numerics
    markets: Markets
    firms: Firms  # holds the grids, the value and the distribution
    extra_room: float

    @cached_property
    def policy(self) -> Policy:
        return self.firms.backward(self.firms.value, self.firms.inputs)[1]

    @cached_property
    def economy(self) -> Economy:
        negligible = 0.1 * math.sqrt(self.numerics.tolerance)
        firms = HeterogeneousBlock(self.firms, FirmDerivatives(self.firms), negligible)
        return assemble_economy(self.markets, firms, self.numerics.horizon)

    @property
    def aggregates(self) -> dict[str, float]:
        return steady_levels(self.economy, self.parameters)

    def to_arrays(self) -> dict[str, Any]:
        return {
            "consumption": self.markets.steady_consumption,
            "extra_room": self.extra_room,
            "value": self.firms.value,
            "distribution": self.firms.distribution,
        }

    @classmethod
    def from_arrays(
        cls, arrays: Mapping[str, Any], parameters: Parameters, numerics: Numerics
    ) -> "SteadyState":
        consumption, extra_room = (np.asarray(arrays[name]).item() for name in ("consumption", "extra_room"))
        markets = Markets(parameters, consumption)
        firms = Firms(parameters, build_grids(parameters, numerics, extra_room), markets.search_cost)
        if np.size(arrays["value"]) != firms.size:
            raise DataError("The stored steady state was solved on other grids; solve it again.")
        firms.value, firms.distribution = (
            np.array(arrays[name], float) for name in ("value", "distribution")
        )
        return cls(parameters, numerics, markets, firms, extra_room)


def assemble_economy(markets: Markets, firms: HeterogeneousBlock, horizon: int) -> Economy:
    """The whole model; its shocks are deviations of log m and log z."""
    return Economy(
        [AggregateBlock(markets.prices), firms, AggregateBlock(markets.quantities)],
        {"consumption": markets.steady_consumption, "matching": 0.0, "productivity": 0.0},
        unknowns=["consumption"],
        targets=["goods_market"],
        shocks=["matching", "productivity"],
        horizon=horizon,
    )


def steady_levels(economy: Economy, parameters: Parameters) -> dict[str, float]:
    """Levels for each period; `time_to_build` is in months, `inaction` a share of free firms."""
    levels = {name: economy.steady[name] for name in AGGREGATES}
    return levels | {"delivery_probability": parameters.delivery_probability}


def solve_steady_state(parameters: Parameters, numerics: Numerics, extra_room: float = 0.0) -> SteadyState:
    """The capital grid is widened until firms stay clear of its ends; `extra_room` is a head start."""
    for room in (extra_room + more for more in EXTRA_ROOMS):
        grids = build_grids(parameters, numerics, room)
        markets = Markets(parameters, frictionless_consumption(parameters, grids.productivity))
        firms = Firms(parameters, grids, markets.search_cost)
        start_from_rough_guess(firms)
        policy, totals = solve_firms(firms, ROUGH_TOLERANCE)
        consumption = implied_consumption(parameters, totals)
        if (share := edge_share(firms, policy)) <= EDGE_LIMIT:
            markets, firms, policy = _clear_market(firms, consumption, numerics.tolerance)
            if (share := edge_share(firms, policy)) <= EDGE_LIMIT:
                return SteadyState(parameters, numerics, markets, firms, room)
    raise SolverError(
        f"A share of {share:.2g} of firms reaches an end of the capital grid even after widening it: they "
        "hardly ever order. Lower xi_bar or delta, or raise mu_m."
    )


def edge_share(firms: Firms, policy: Policy) -> float:
    """The larger of the share of firms at the bottom of the grid and of capital at its top."""
    by_capital = np.abs(firms.after_orders(firms.distribution, policy).layers[:2].sum(axis=(0, 1)))
    near_top = firms.k * firms.grids.order_stretch[-1] >= firms.k[-3]
    at_top = by_capital[near_top] @ firms.k[near_top] / (by_capital @ firms.k)
    return float(max(by_capital[0], at_top))


def frictionless_consumption(parameters: Parameters, chain: MarkovChain) -> float:
    weights = stationary_distribution(chain.transition)
    capital = weights @ np.exp(log_desired_capital(parameters, chain))
    investment_rate = parameters.gamma - 1 + parameters.delta
    return clearing_consumption(
        parameters, capital * (parameters.user_cost / parameters.alpha - investment_rate)
    )


def solve_firms(firms: Firms, tolerance: float) -> tuple[Policy, dict[str, float]]:
    """Update the value and the distribution in place; return the policy and the firms' totals."""
    policy = solve_value(firms, tolerance / 10)
    solve_distribution(firms, policy, tolerance)
    return policy, aggregate(firms, firms.distribution, policy, firms.inputs)


def implied_consumption(parameters: Parameters, totals: Mapping[str, float]) -> float:
    """The consumption that clears the goods market if firms keep these totals, in their own units."""
    output = parameters.user_cost / parameters.alpha * totals["firm_revenue"]
    return clearing_consumption(parameters, output - parameters.delivery_probability * totals["firm_backlog"])


def _clear_market(start: Firms, consumption: float, tolerance: float) -> tuple[Markets, Firms, Policy]:
    parameters, firms = start.parameters, start
    solved: list[tuple[Markets, Firms, Policy]] = []

    def residuals(values: dict[str, float]) -> dict[str, float]:
        nonlocal firms
        markets = Markets(parameters, math.exp(values["log_consumption"]))
        previous, firms = firms, Firms(parameters, firms.grids, markets.search_cost)
        firms.value, firms.distribution = previous.value, previous.distribution
        policy, totals = solve_firms(firms, tolerance)
        implied = implied_consumption(parameters, totals)
        solved[:] = [(markets, firms, policy)]
        return {"goods_market": math.log(implied) - values["log_consumption"]}

    find_root(
        residuals,
        {"log_consumption": math.log(consumption)},
        jacobian=-np.eye(1),
        tolerance=tolerance,
        advice="Raise numerics.tolerance or lower numerics.capital_step.",
    )
    return solved[0]

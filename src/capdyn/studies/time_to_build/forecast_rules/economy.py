"""One period of the economy with aggregate risk, as the Krusell-Smith solver sees it.

Firms are those of `model.firm`. The exogenous state is (log m, log z), in deviations. The moments are
capital K and the orders left open from the last period, (B.15) and (B.16); the price is p = C^-sigma,
relative to the steady state. A third moment, not in the paper, can be added: allocation, the sum of pi
over K^theta, which falls when capital is with the wrong firms.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from capdyn.kernels import markov
from capdyn.studies.time_to_build.method_settings import ForecastRules
from capdyn.studies.time_to_build.model.equilibrium import SteadyState
from capdyn.studies.time_to_build.model.firm import BACKLOG, CAPITAL, OPEN_ORDERS, SEARCH, Policy, State
from capdyn.studies.time_to_build.model.grids import log_desired_capital
from capdyn.studies.time_to_build.model.panel import SPIKE
from capdyn.studies.time_to_build.parameters import Parameters

SHOCKS = ("matching", "productivity")


class Risk(NamedTuple):
    """A chain for each of `SHOCKS`, with one node if it has no variance, and their product."""

    chains: dict[str, markov.MarkovChain]
    states: np.ndarray  # a column for each shock
    transition: np.ndarray


def aggregate_risk(parameters: Parameters, settings: ForecastRules) -> Risk:
    def chain(rho: float, sigma: float) -> markov.MarkovChain:
        if settings.aggregate_chain == "tauchen" or sigma == 0:
            return markov.tauchen(rho, sigma, settings.aggregate_nodes, settings.aggregate_width)
        return markov.rouwenhorst(rho, sigma, settings.aggregate_nodes)

    m, z = chain(parameters.rho_m, parameters.sigma_m), chain(parameters.rho_z, parameters.sigma_z)
    states = np.column_stack([grid.ravel() for grid in np.meshgrid(m.states, z.states, indexing="ij")])
    return Risk(dict(zip(SHOCKS, (m, z), strict=True)), states, np.kron(m.transition, z.transition))


class Trade(NamedTuple):
    policy: Policy
    prices: dict[str, float]
    totals: dict[str, float]


class RiskyEconomy:
    def __init__(self, steady_state: SteadyState, risk: Risk, track_allocation: bool) -> None:
        self.firms, self.markets, self.parameters = (
            steady_state.firms,
            steady_state.markets,
            steady_state.parameters,
        )
        self.fastest_matching = -np.log(self.parameters.delivery_probability)
        # Where q reaches one no order stays open, and a rule in logs cannot forecast that.
        orders_stay_open = risk.states[:, 0].max() < self.fastest_matching
        tracked = {"capital": True, "open_orders": orders_stay_open, "allocation": track_allocation}
        self.moment_names = [name for name, wanted in tracked.items() if wanted]
        desired = np.exp(log_desired_capital(self.parameters, self.firms.grids.productivity))
        self.anchors = np.arange(len(desired)), np.searchsorted(self.firms.k, desired)
        self.value, self.distribution = self._relative(self.firms.value.copy()), self.firms.distribution
        self.unit = self.markets.capital_unit

    def _relative(self, value: np.ndarray) -> np.ndarray:
        """Take out a function of productivity alone, which no choice depends on."""
        state = self.firms.view(value)
        state.layers[:2] -= state.free[self.anchors][:, None]
        return value

    def _prices(self, price: float, shocks: np.ndarray) -> dict[str, float]:
        consumption = self.markets.steady_consumption * price ** (-1 / self.parameters.sigma)
        prices = self.markets.prices(
            np.asarray(consumption), min(shocks[0], self.fastest_matching), shocks[1]
        )
        return {name: float(value) for name, value in prices.items()} | {"consumption": consumption}

    def backward(self, expected: np.ndarray, prices: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        return np.array(
            [
                self._relative(self.firms.backward(following, self._prices(price, state))[0])
                for following, (price,), state in zip(expected, prices, shocks, strict=True)
            ]
        )

    def moments(self, distribution: np.ndarray) -> list[float]:
        mass, k, parameters = self.firms.view(distribution), self.firms.k, self.parameters
        capital, after_delivery = (mass.layers[:2] @ k).sum(axis=1)
        capital += mass.stocks[CAPITAL]
        moments = {
            "capital": capital,
            "open_orders": parameters.gamma * (after_delivery - parameters.decay * mass.stocks[CAPITAL]),
            "allocation": self._revenue(mass) / capital**parameters.theta,
        }
        return [moments[name] for name in self.moment_names]

    def _revenue(self, mass: State) -> float:
        return float(np.vdot(mass.free, self.firms.pi) + mass.revenue_base @ self.firms.x_term)

    def trade(
        self, distribution: np.ndarray, expected: np.ndarray, prices: np.ndarray, shocks: np.ndarray
    ) -> tuple[list[float], Trade]:
        firms, mass, at = self.firms, self.firms.view(distribution), self._prices(prices[0], shocks)
        flows = firms.payoffs(at)
        today = firms.continuation(expected, flows, at["delivery"], self.parameters.beta)
        order = firms.best_order(today)[0]
        chance = firms.chance(today, firms.gain(today, flows, order)[0])
        revenue = self._revenue(mass)
        backlog = float(np.vdot(mass.free * chance, firms.spending(order)) + mass.stocks[BACKLOG])
        output = at["profitability"] / at["price"] * revenue / (1 - self.parameters.nu)
        supply = self.unit * (output - at["delivery"] * backlog)
        trade = Trade(Policy(order, chance), at, {"firm_revenue": revenue, "firm_backlog": backlog})
        return [(at["consumption"] - supply) / self.markets.steady_consumption], trade

    def advance(self, distribution: np.ndarray, policy: Trade) -> tuple[np.ndarray, Mapping[str, float]]:
        firms, mass, (order, chance) = self.firms, self.firms.view(distribution), policy.policy
        ordering = mass.free * chance
        row = policy.prices | policy.totals
        row["firm_capital"] = mass.free.sum(axis=0) @ firms.k + mass.stocks[CAPITAL]
        row["firm_search"] = np.vdot(ordering, chance) / 2 + mass.stocks[SEARCH]
        row["firm_open_orders"] = ordering.sum() + mass.stocks[OPEN_ORDERS]
        rate = order / firms.k
        row["order_rate"], row["order_spikes"] = np.vdot(ordering, rate), np.vdot(ordering, rate > SPIKE)
        return firms.forward(distribution, policy.policy, policy.prices), row

"""The stationary equilibrium: the marginal utility and the price of materials that clear both markets.

It is found twice. Wide, coarse grids round the frictionless economy show where firms are; fine grids
are then fitted to that range, with a node at the capital target.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from inspect import signature
from typing import Any

import numpy as np
from scipy.optimize import brentq

from capdyn.errors import ConfigError, SolverError
from capdyn.kernels.interpolation import SplineGrid
from capdyn.kernels.markov import MarkovChain, stationary_distribution, tauchen, unconditional_sd
from capdyn.solvers.sequence_space_news import aggregate
from capdyn.solvers.steady_state import find_root
from capdyn.studies.lumpy_inventories.model.capital import CapitalFirms, CapitalGrid, capital_grid
from capdyn.studies.lumpy_inventories.model.frictionless import frictionless_steady_state
from capdyn.studies.lumpy_inventories.model.inventories import InventoryFirms, inventory_grid
from capdyn.studies.lumpy_inventories.model.markets import MARKETS, Markets
from capdyn.studies.lumpy_inventories.parameters import Numerics, Parameters

MAX_CAPITAL_CELLS = 150_000
MAX_ITERATIONS = 40_000
SCOUTING_DEPTH, SCOUTING_HEIGHT, SCOUTING_STEP = 16.0, 3.0, 0.03  # in log capital
SCOUTING_QUARTERS = 150  # of materials in stock
STOCK_OUT = 1e-3  # of what an ordering firm uses in a quarter
ACCOUNTS = tuple(signature(Markets.accounts).parameters)[1:]


@dataclass(frozen=True)
class SteadyState:
    parameters: Parameters
    numerics: Numerics
    capital_firms: CapitalFirms
    inventory_firms: InventoryFirms
    levels: dict[str, float]  # every variable of `Markets` and of the firms

    @cached_property
    def aggregates(self) -> dict[str, float]:
        """Levels, and the ratios of section 3 as fractions. The annual ones are in `firm_years`."""
        levels, given = self.levels | ({} if self.holds_stocks else {"inventories": 0.0}), self.parameters
        investors, stockists = self.capital_firms, self.inventory_firms
        investing = investors.policy
        ordering = stockists.policy
        price, sales = levels["relative_price"], levels["final_sales"]
        profit = (1 - given.theta_n) * levels["sales_scale"] * given.materials_elasticity
        use = (profit / levels["materials_cost"]) ** (1 / (1 - given.materials_elasticity))
        shown = "output consumption investment capital hours inventories final_sales materials_output"
        return {
            **{name: levels[name] for name in shown.split()},
            **{
                name: levels[name]
                for name in ("materials_used", "marginal_utility", "relative_price", "wage")
            },
            "material_share": price * levels["materials_used"] / sales,
            "labor_share": levels["wage"] * levels["hours"] / levels["output"],
            "inventory_sales_ratio": price * levels["inventories"] / sales,
            "storage_cost_share": 4 * given.storage_cost / price,
            "adjusting_share": float(np.vdot(investors.distribution, investing.hazard)),
            "ordering_share": float(stockists.distribution @ ordering.hazard),
            "stock_out_share": float(stockists.distribution[stockists.grid.nodes < STOCK_OUT * use].sum()),
        }

    @property
    def holds_stocks(self) -> bool:
        """False without an ordering cost, and with one so small that every firm orders every quarter."""
        return self.levels["inventories"] > 1e-9 * self.levels["materials_used"]

    @property
    def largest_excess_demand(self) -> float:
        return max(abs(self.levels[market]) for market in MARKETS)


def solve_steady_state(given: Parameters, numerics: Numerics) -> SteadyState:
    """Raises `SolverError` if no prices clear the markets, or if firms reach the edge of a grid."""
    chain = tauchen(
        given.rho_idiosyncratic,
        given.sigma_idiosyncratic,
        numerics.productivity_nodes,
        numerics.productivity_width,
    )
    theta = given.capital_elasticity
    sizes = (chain.transition @ np.exp(chain.states / (1 - given.theta_l))) ** (1 / (1 - theta))
    mean_size = stationary_distribution(chain.transition) @ sizes
    guess = frictionless_steady_state(given, mean_size ** ((1 - theta) * (1 - given.theta_l)))
    below, above = np.abs(np.log(np.array([sizes.min(), sizes.max()]) / mean_size))
    depth = min(max(SCOUTING_DEPTH, 150 * given.log_decay), 4 * SCOUTING_DEPTH)
    capital = capital_grid(given, guess["capital"], depth + below, SCOUTING_HEIGHT + above, SCOUTING_STEP)
    stocks = inventory_grid(SCOUTING_QUARTERS * guess["materials_used"], 120 if given.epsilon_bar else 5)
    scout = _equilibrium(given, numerics, chain, capital, stocks, guess, 1e-5)
    return _equilibrium(given, numerics, chain, *_fitted_grids(scout), scout.levels, 1e-10)


def settle(
    firms: CapitalFirms | InventoryFirms, inputs: dict[str, float], precision: float
) -> dict[str, float]:
    """Move `firms` to their stationary value and distribution at these inputs, and give their totals."""
    firms.inputs = {name: inputs[name] for name in firms.INPUTS}
    firms.value = _fixed_point(lambda value: firms.backward(value, firms.inputs)[0], firms.value, precision)
    policy: Any = firms.policy
    forward = partial(firms.forward, policy=policy)
    # Holding back some mass breaks the cycles of firms that all adjust at the same age.
    firms.distribution = _fixed_point(
        lambda mass: 0.2 * mass + 0.8 * forward(mass), firms.distribution, precision
    )
    return aggregate(firms, firms.distribution, policy, firms.inputs)


def _fixed_point(step: Callable[[np.ndarray], np.ndarray], start: np.ndarray, precision: float) -> np.ndarray:
    for _ in range(MAX_ITERATIONS // 4):
        previous = step(step(step(start)))
        start = step(previous)
        gap = np.abs(start - previous).max()
        if gap <= precision * np.abs(start).max():
            return start
        if not np.isfinite(gap):
            break
    raise SolverError("The firms' problem does not settle. Lower beta, zeta_bar or epsilon_bar.")


def _fitted_grids(scout: SteadyState) -> tuple[CapitalGrid, SplineGrid]:
    given, numerics = scout.parameters, scout.numerics
    investors, stockists = scout.capital_firms, scout.inventory_firms
    targets = np.log(investors.policy.target[:, 0])
    centre, nodes = targets[len(targets) // 2], investors.grid.spline.nodes
    lowest = np.log(nodes[np.argmax(np.cumsum(investors.distribution.sum(axis=0)) > 1e-10)])
    room = min(0.2 + 8 * unconditional_sd(given.rho_z, given.sigma_z), 3.0)  # for aggregate shocks
    below = max(centre - lowest, centre - targets.min() + room) + 3 * given.log_decay
    step = numerics.capital_step
    if len(targets) > 1:  # many targets average out the error of a coarser grid
        step *= 3
    elif given.zeta_bar:  # under a tiny cost the hazard rises from 0 to 1 over a narrow band
        step *= min(max(2 * (centre - lowest), 0.2), 1.0)
    capital = capital_grid(given, np.exp(centre), below, targets.max() - centre + room, step)
    carried = stockists.policy.carried[:, -1].max()
    top = 2 * max(carried, scout.levels["materials_used"])
    return capital, inventory_grid(top, numerics.inventory_nodes if given.epsilon_bar else 5)


def _equilibrium(
    given: Parameters,
    numerics: Numerics,
    chain: MarkovChain,
    capital: CapitalGrid,
    stocks: SplineGrid,
    guess: dict[str, float],
    tolerance: float,
) -> SteadyState:
    shape = len(chain.states), len(capital.spline.nodes)
    if shape[0] * shape[1] > MAX_CAPITAL_CELLS:
        raise ConfigError(
            f"numerics: {shape[0]} productivities by {shape[1]:,} capital nodes is over the limit of "
            f"{MAX_CAPITAL_CELLS:,}. Raise capital_step or delta, or lower productivity_nodes."
        )
    start = np.outer(stationary_distribution(chain.transition), np.arange(shape[1]) == 0)
    investors = CapitalFirms(given, capital, chain, {}, np.zeros(shape), start)
    stockists = InventoryFirms(given, stocks, {}, np.zeros_like(stocks.nodes), 1.0 * (stocks.nodes == 0))
    markets, levels = Markets(given), dict[str, float]()
    base_utility, base_cost = guess["marginal_utility"], guess["marginal_utility"] * guess["relative_price"]

    def excess(utility: float, cost: float) -> dict[str, float]:
        """Logs of demand over supply, which are nearly linear in these log changes from the guess."""
        price = base_utility * np.exp(utility)
        levels.update(
            marginal_utility=price, relative_price=base_cost * np.exp(cost) / price, productivity=1.0
        )
        levels.update(markets.incentives(price, levels["relative_price"], 1.0))
        for firms in (investors, stockists):
            levels.update(settle(firms, levels, max(1e-4 * tolerance, 1e-13)))
        levels.update(markets.accounts(*(levels[name] for name in ACCOUNTS)))
        storage = given.storage_cost * levels["inventories"]
        spending = levels["consumption"] + levels["investment"] + storage
        return {
            "goods_market": np.log(spending / (levels["final_sales"] + storage)),
            "materials_market": np.log(levels["materials_used"] / levels["materials_output"]),
        }

    with np.errstate(all="ignore"):
        try:
            bounds = dict.fromkeys(("utility", "cost"), (-10.0, 10.0))
            origin = dict.fromkeys(bounds, 0.0)
            find_root(lambda at: excess(**at), origin, bounds=bounds, tolerance=tolerance, max_steps=25)
        except SolverError:
            _bracket_both(excess, tolerance)
    state = SteadyState(given, numerics, investors, stockists, {k: float(v) for k, v in levels.items()})
    _check(state, tolerance)
    return state


def _bracket_both(excess: Callable[[float, float], dict[str, float]], tolerance: float) -> None:
    """Slower but sure where demand for materials is steep, as when firms start to hold stocks at all."""

    def root(falling: Callable[[float], float], start: float) -> float:
        near, step = start, 0.02 * np.sign(falling(start))
        while step and falling(near + step) * step > 0:
            near, step = near + step, 2 * step
            if abs(step) > 10:
                raise SolverError("No prices clear the markets. Lower zeta_bar, epsilon_bar or storage_cost.")
        try:
            return brentq(falling, near, near + step, xtol=1e-3 * tolerance) if step else start
        except ValueError as error:
            raise SolverError(f"No prices clear the markets ({error}). Lower the fixed costs.") from None

    cost = 0.0

    def goods(utility: float) -> float:
        nonlocal cost
        cost = root(lambda trial: excess(utility, trial)["materials_market"], cost)
        return excess(utility, cost)["goods_market"]

    goods(root(goods, 0.0))


def _check(state: SteadyState, tolerance: float) -> None:
    investors = state.capital_firms
    investors.check_inside(investors.policy)
    stockists = state.inventory_firms
    stockists.check_inside(stockists.policy)
    if investors.distribution[:, : investors.grid.fall].sum() > 1e-6:
        raise SolverError("Many firms let their capital fall to the edge of its grid. Lower zeta_bar.")
    if not state.largest_excess_demand <= 1000 * tolerance:
        raise SolverError(
            f"Demand jumps across supply by {state.largest_excess_demand:.1g} of it, so no prices clear the "
            "markets. Change numerics.inventory_nodes or numerics.capital_step, or a fixed cost, a little."
        )

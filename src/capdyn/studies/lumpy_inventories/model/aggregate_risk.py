"""The paper's own method (section 3.3 and Appendix A): Krusell-Smith on a chain for productivity.

The `paper` rules are equations 8 to 11: mean inventories follow their own lag, and mean capital and the
prices p and q follow mean capital. The `rich` rules are each quadratic in capital and productivity, and
linear in inventories, in the productivity that the chain leads firms to expect, and in `evenness`: the
capacity of the capital stock over what it would be in equal shares, which falls as firms put off investing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from capdyn.errors import ConfigError
from capdyn.kernels.markov import MarkovChain, simulate_chain, tauchen
from capdyn.solvers.krusell_smith import KrusellSmith, solve_krusell_smith
from capdyn.solvers.krusell_smith_rules import DenHaan, Rules, Term, den_haan, pooled_terms
from capdyn.solvers.krusell_smith_simulation import History
from capdyn.solvers.sequence_space_news import aggregate
from capdyn.studies.lumpy_inventories.model import dynamics
from capdyn.studies.lumpy_inventories.model.markets import MARKETS, PRICES, Markets
from capdyn.studies.lumpy_inventories.model.steady_state import ACCOUNTS, SteadyState, solve_steady_state
from capdyn.studies.lumpy_inventories.parameters import KrusellSmithSettings, Numerics, Parameters

SETTLING_PERIODS = 100  # at mean productivity, before a response
APPENDIX_PATHS = 60
OUTLOOK_DISCOUNT = 0.8
MAX_STORED_VALUES = 20_000_000

Distributions = tuple[np.ndarray, np.ndarray]


class TwoSectors:
    """`solvers.krusell_smith_simulation.Model`. A value is the two sectors' values end to end."""

    def __init__(self, state: SteadyState, rule: str) -> None:
        self.state, self.markets = state, Markets(state.parameters)
        self.sectors: tuple[Any, Any] = (state.capital_firms, state.inventory_firms)
        self.value = np.concatenate([firms.value.ravel() for firms in self.sectors])
        self.distribution = (state.capital_firms.distribution, state.inventory_firms.distribution)
        lumpy = state.aggregates["adjusting_share"] < 0.9
        used = {"capital": True, "inventories": state.holds_stocks, "evenness": rule == "rich" and lumpy}
        self.moment_names = tuple(name for name in used if used[name])
        self._parts = (slice(state.capital_firms.value.size), slice(state.capital_firms.value.size, None))

    def backward(self, expected: np.ndarray, prices: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        given = self._incentives(prices[:, 0], prices[:, 1], np.exp(shocks[:, 0]))
        sectors = zip(self.sectors, self._parts, strict=True)
        return np.hstack([firms.backward(expected[:, part], given)[0] for firms, part in sectors])

    def moments(self, distribution: Distributions) -> Sequence[float]:
        investors, stockists = self.sectors
        capital, capacity = (np.vdot(distribution[0], of) for of in (investors.capital, investors.capacity))
        values = {
            "capital": capital,
            "inventories": distribution[1] @ stockists.grid.nodes,
            "evenness": capacity / capital**self.state.parameters.capital_elasticity,
        }
        return [values[name] for name in self.moment_names]

    def trade(
        self, distribution: Distributions, expected: np.ndarray, prices: np.ndarray, shocks: np.ndarray
    ) -> tuple[Sequence[float], Any]:
        levels, policies = self._incentives(float(prices[0]), float(prices[1]), float(np.exp(shocks[0]))), []
        for firms, part, mass in zip(self.sectors, self._parts, distribution, strict=True):
            policies.append(firms.backward(expected[part], levels)[1])
            levels |= aggregate(firms, mass, policies[-1], levels)
        levels |= self.markets.accounts(*[levels[name] for name in ACCOUNTS])
        return [levels[market] for market in MARKETS], (policies, levels)

    def advance(self, distribution: Distributions, policy: Any) -> tuple[Distributions, dict[str, float]]:
        (investing, ordering), levels = policy
        investors, stockists = self.sectors
        investors.check_inside(investing)
        stockists.check_inside(ordering)
        return (
            investors.forward(distribution[0], investing),
            stockists.forward(distribution[1], ordering),
        ), levels

    def _incentives(self, marginal_utility: Any, relative_price: Any, productivity: Any) -> dict[str, Any]:
        given = self.markets.incentives(marginal_utility, relative_price, productivity)
        prices = {"marginal_utility": marginal_utility, "relative_price": relative_price}
        return given | prices | {"productivity": productivity}


def rule_terms(rule: str, moments: Sequence[str], chain: MarkovChain) -> dict[str, list[Term]]:
    shocks = {"productivity": chain.states}
    if rule == "rich":
        # Inventories move too closely with capital for squares and products of their own.
        terms = pooled_terms(["capital"], shocks, degree=2)
        terms += [Term(name, np.ones_like(chain.states), (name,)) for name in moments[1:]]
        # A bounded chain reverts faster at its ends, so what it leads firms to expect is not linear in z.
        outlook = np.linalg.solve(
            np.eye(len(chain.states)) - OUTLOOK_DISCOUNT * chain.transition, chain.states
        )
        terms.append(Term("expected productivity", (1 - OUTLOOK_DISCOUNT) * outlook))
        return dict.fromkeys((*moments, *PRICES), terms)
    return {
        name: pooled_terms([name if name in moments else "capital"], shocks) for name in (*moments, *PRICES)
    }


def spell_weights(chain: MarkovChain) -> np.ndarray:
    """Appendix A.3's weights on spells of 1, 2, ... periods one step above the mean."""
    above = len(chain.states) // 2 + 1
    weights = chain.transition[above, above:].sum() ** np.arange(APPENDIX_PATHS)
    return weights / weights.sum()


@dataclass(frozen=True)
class RiskyEconomy:
    """A Krusell-Smith solution, and what the paper measures with one."""

    state: SteadyState  # on the method's own grids
    chain: MarkovChain
    settings: KrusellSmithSettings
    solution: KrusellSmith
    fresh_states: np.ndarray  # drawn apart from those that the rules were fitted on

    @cached_property
    def fresh_history(self) -> History:
        return self.solution.simulate(self.fresh_states)

    def simulated_series(self) -> pd.DataFrame:
        """Every aggregate in levels along the fresh draw, after the burn-in."""
        series = pd.DataFrame(self.fresh_history.aggregates).iloc[self.settings.burn_in :]
        return series if self.state.holds_stocks else series.assign(inventories=0.0, inventory_investment=0.0)

    def den_haan(self) -> DenHaan:
        """Appendix A.2, over as many periods as the rules were fitted on."""
        history, states = self.fresh_history, self.fresh_states[: self.settings.periods]
        return den_haan(
            self.solution.rules, states, history.log_moments, history.log_prices, self.settings.burn_in
        )

    def coefficients(self) -> pd.DataFrame:
        """By rule (rows) and term, with R squared. The constant of a linear rule is for uncentred logs."""
        rules, rows = self.solution.rules, {}
        centre = dict(zip(rules.moments, rules.centre, strict=True))
        for name in rules.names:
            row = dict(zip((term.name for term in rules.terms[name]), rules.coefficients[name], strict=True))
            if self.settings.rule == "paper":
                row["constant"] -= sum(row.get(moment, 0.0) * mean for moment, mean in centre.items())
            rows[name] = row | {"r_squared": self.solution.r_squared[name]}
        return pd.DataFrame(rows).T

    def responses(self, periods: int) -> dynamics.Responses:
        """To one s.d. of productivity, which then follows its autoregression between the chain's states."""
        log_z = dynamics.log_productivity(self.state, periods)
        weights = CubicSpline(self.chain.states, np.eye(len(self.chain.states)))(log_z)
        path = self.solution.simulate(weights, self._at_rest).aggregates
        return dynamics.in_percent(self._less_rest(path, 1.0), self.state, log_z)

    def appendix_responses(self, periods: int) -> dynamics.Responses:
        """Appendix A.3: one step up the chain, held for a geometric time, and rescaled to one s.d.

        Productivity fades faster than agents expect, so only the impact is an ordinary response.
        """
        middle = len(self.chain.states) // 2
        # Spells that outlast the periods shown are all alike.
        spells = np.bincount(np.minimum(np.arange(APPENDIX_PATHS), periods - 1), spell_weights(self.chain))
        mean: dict[str, Any] = {}
        for last, weight in enumerate(spells):
            path = self.solution.simulate(middle + (np.arange(periods) <= last), self._at_rest).aggregates
            mean = {name: mean.get(name, 0.0) + weight * values for name, values in path.items()}
        scale = self.state.parameters.sigma_z / np.expm1(self.chain.states[middle + 1])
        changes = self._less_rest(mean, scale)
        return dynamics.in_percent(changes, self.state, changes["productivity"])

    @cached_property
    def _at_rest(self) -> Distributions:
        return self.solution.simulate(np.full(SETTLING_PERIODS, len(self.chain.states) // 2)).distribution

    def _less_rest(self, path: dict[str, np.ndarray], scale: float) -> dict[str, np.ndarray]:
        """Changes from the path without a shock, in proportion to it, in the units of the steady state."""
        calm = np.full(len(path["output"]), len(self.chain.states) // 2)
        rest = self.solution.simulate(calm, self._at_rest).aggregates
        changes = {name: scale * (path[name] - rest[name]) for name in rest}
        moving = (name for name in dynamics.LEVELS if rest[name].all())
        return changes | {name: changes[name] * self.state.levels[name] / rest[name] for name in moving}


def solve_with_risk(
    given: Parameters, numerics: Numerics, settings: KrusellSmithSettings, seed: int
) -> RiskyEconomy:
    """Solve for the forecast rules, starting from those that fit the linear solution."""
    if given.sigma_z < 1e-5:
        raise ConfigError("parameters.sigma_z: Krusell-Smith needs at least 1e-5; use the linear method.")
    chain = tauchen(given.rho_z, given.sigma_z, settings.states, settings.width)
    states, fresh = (
        simulate_chain(chain.transition, settings.states // 2, periods, np.random.default_rng([seed, draw]))
        for draw, periods in enumerate((settings.periods, settings.test_periods))
    )
    if len(np.unique(states[settings.burn_in :])) < 3:
        raise ConfigError("krusell_smith: the chain hardly moves. Raise states or periods, or lower rho_z.")
    coarse = numerics.replace(capital_step=settings.capital_step, inventory_nodes=settings.inventory_nodes)
    state = solve_steady_state(given, coarse)
    model = TwoSectors(state, settings.rule)
    if (
        model.value.size * settings.states * settings.moment_nodes ** len(model.moment_names)
        > MAX_STORED_VALUES
    ):
        raise ConfigError(
            f"krusell_smith: the value functions would hold over {MAX_STORED_VALUES:,} numbers. Lower states "
            "or moment_nodes, or raise capital_step."
        )
    solution = solve_krusell_smith(
        model,
        _first_rules(model, chain, states, settings),
        chain.states,
        chain.transition,
        states,
        burn_in=settings.burn_in,
        nodes=settings.moment_nodes,
        tolerance=settings.tolerance * min(1.0, 100 * given.sigma_z),
    )
    return RiskyEconomy(state, chain, settings, solution, fresh)


def _first_rules(
    model: TwoSectors, chain: MarkovChain, states: np.ndarray, settings: KrusellSmithSettings
) -> Rules:
    given, levels, names = model.state.parameters, model.state.levels, model.moment_names
    log_z = chain.states[states]
    innovations = (log_z - given.rho_z * np.append(0, log_z[:-1])) / given.sigma_z
    economy = dynamics.build_economy(model.state)
    changes = economy.linear_response(
        {"productivity": dynamics.log_productivity(model.state, economy.horizon)}
    )
    relative = {name: changes[name] / levels[name] for name in ("capital", "capacity", *PRICES)}
    relative["evenness"] = relative["capacity"] - given.capital_elasticity * relative["capital"]
    if "inventories" in names:
        relative["inventories"] = changes["opening_inventories"] / levels["inventories"]
    steady = np.log([*model.moments(model.distribution), *(levels[name] for name in PRICES)])
    logs = steady + dynamics.simulate_aggregates(relative, innovations)[[*names, *PRICES]].to_numpy()
    moments = logs[:, : len(names)]
    outcomes = np.column_stack([moments[1:], logs[:-1, len(names) :]])
    terms = rule_terms(settings.rule, names, chain)
    return Rules.fit(names, PRICES, terms, states[:-1], moments[:-1], outcomes)

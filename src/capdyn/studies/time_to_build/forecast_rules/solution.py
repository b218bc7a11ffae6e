"""The Krusell-Smith solution of Appendix B.3: its rules, its responses and its accuracy.

For each state (m, z) of the aggregate chains, log K', the log of the orders left open and log p are
linear in the logs of K and of the open orders, (B.17) to (B.19). Extended rules add the square of log K,
and, if matching efficiency varies, the allocation of capital as a third moment.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from capdyn.econometrics.filters import hp_cycle, sample_moments
from capdyn.errors import ConfigError
from capdyn.kernels.markov import simulate_chain
from capdyn.solvers.krusell_smith import KrusellSmith, solve_krusell_smith
from capdyn.solvers.krusell_smith_rules import Rules, Term, den_haan, pooled_terms
from capdyn.solvers.krusell_smith_simulation import History
from capdyn.solvers.sequence_space_blocks import AggregateBlock
from capdyn.studies.time_to_build.forecast_rules.economy import SHOCKS, Risk, RiskyEconomy, aggregate_risk
from capdyn.studies.time_to_build.method_settings import ForecastRules
from capdyn.studies.time_to_build.model.dynamics import (
    CYCLE_VARIABLES,
    VARIABLES,
    Responses,
    cycle_smoothing,
    innovation_sd,
    named_moments,
    persistence,
)
from capdyn.studies.time_to_build.model.equilibrium import SteadyState, solve_steady_state
from capdyn.studies.time_to_build.model.grids import reduced_numerics
from capdyn.studies.time_to_build.parameters import Numerics, Parameters

MAX_VALUES = 20_000_000  # aggregate states x points of the moments' grid x the firms' states
CLEARING_TOLERANCE = 1e-7
FEWEST_VISITS = 50  # of an aggregate state with slopes of its own; fewer give wild ones


@dataclass(frozen=True)
class RiskySolution:
    steady_state: SteadyState  # without risk, on the same grids
    settings: ForecastRules
    risk: Risk
    solved: KrusellSmith
    seed: int

    def levels(self, history: History) -> dict[str, np.ndarray]:
        """The aggregates of `model.markets` along a simulation."""
        quantities = AggregateBlock(self.steady_state.markets.quantities)
        return history.aggregates | quantities.paths(history.aggregates, self.steady_state.economy.steady)

    def responses(self, shock: str, innovation: float) -> Responses:
        """Log gaps, in percent, between paths with and without the innovation, and no later ones.

        Between the nodes of the chain, expectations are interpolated. An innovation beyond its last node
        is cut to that node, and the response is scaled up again.
        """
        nodes, horizon = self._nodes(shock), self.steady_state.numerics.horizon
        size = np.clip(innovation, nodes[0], nodes[-1])
        decay = persistence(self.steady_state.parameters)[shock] ** np.arange(horizon)
        shocked, calm = (
            self.levels(self.solved.simulate(self._weights({shock: start * decay}, horizon)))
            for start in (size, 0.0)
        )
        with np.errstate(invalid="ignore", divide="ignore"):  # net orders may turn negative: no logarithm
            return {name: 100 * innovation / size * np.log(shocked[name] / calm[name]) for name in VARIABLES}

    def cycle_moments(self, shock: str) -> dict[str, float]:
        """Table V in a simulation in which only `shock` happens to move, though firms fear both."""
        nodes, settings = self._nodes(shock), self.settings
        rng = np.random.default_rng([self.seed, 2])
        path = nodes[
            simulate_chain(self.risk.chains[shock].transition, len(nodes) // 2, settings.periods, rng)
        ]
        levels = self.levels(self.solved.simulate(self._weights({shock: path}, len(path)).argmax(axis=1)))
        logs = pd.DataFrame(
            {name: 100 * np.log(levels[name][settings.burn_in :]) for name in CYCLE_VARIABLES}
        )
        return named_moments(sample_moments(hp_cycle(logs, cycle_smoothing(self.steady_state.parameters))))

    def test(self) -> tuple[dict[tuple[str, str], float], dict[str, float]]:
        """On fresh shocks: Den Haan's errors by variable and statistic, and time averages of orders.

        Those are the mean order over capital, the share of such rates above 20% and the share of free
        firms that place no order. With immediate delivery an order is investment.
        """
        solved, burn_in = self.solved, self.settings.burn_in
        states = _draw(self.risk, self.settings.periods, np.random.default_rng([self.seed, 1]))
        history = solved.simulate(states)
        gaps = den_haan(solved.rules, states, history.log_moments, history.log_prices, burn_in)
        errors = {}
        for statistic, values in (("maximum", gaps.maximum), ("mean", gaps.mean)):
            errors["consumption", statistic] = values["price"] / self.steady_state.parameters.sigma
            errors |= {(name, statistic): values[name] for name in solved.rules.moments}
        levels, averaged = self.levels(history), ("order_rate", "order_spikes", "inaction")
        return errors, {f"mean_{name}": float(levels[name][burn_in:].mean()) for name in averaged}

    def _nodes(self, shock: str) -> np.ndarray:
        check_risk(self.steady_state.parameters, shock)
        return self.risk.chains[shock].states

    def _weights(self, paths: dict[str, np.ndarray], periods: int) -> np.ndarray:
        """By date, the weights on the aggregate states that interpolate the shocks; the others stay at 0."""
        each = [
            [
                np.interp(paths.get(shock, np.zeros(periods)), chain.states, unit)
                for unit in np.eye(len(chain.states))
            ]
            for shock, chain in self.risk.chains.items()
        ]
        return np.einsum("mt,zt->tmz", *each).reshape(periods, -1)


def check_risk(parameters: Parameters, shock: str) -> None:
    if innovation_sd(parameters)[shock] == 0:
        raise ConfigError(
            f"The Krusell-Smith method gives no response to {shock} shocks when they have no variance. "
            f"Raise {'sigma_m' if shock == 'matching' else 'sigma_z'}, or change experiment.shock."
        )


def solve_with_risk(
    parameters: Parameters, numerics: Numerics, settings: ForecastRules, seed: int
) -> RiskySolution:
    risk = aggregate_risk(parameters, settings)
    if len(risk.states) == 1:
        raise ConfigError("The Krusell-Smith method needs aggregate risk: raise sigma_m or sigma_z above 0.")
    numerics = reduced_numerics(numerics, settings.productivity_density, settings.productivity_width).replace(
        capital_step=settings.capital_step, capital_nodes=settings.capital_nodes
    )
    steady_state = solve_steady_state(parameters, numerics)
    extended = settings.rules == "extended"
    economy = RiskyEconomy(steady_state, risk, track_allocation=extended and parameters.sigma_m > 0)
    size = len(risk.states) * settings.moment_nodes ** len(economy.moment_names) * economy.value.size
    if size > MAX_VALUES:
        raise ConfigError(
            f"The Krusell-Smith method would need {size:,} values; the limit is {MAX_VALUES:,}. Under "
            "forecast_rules, raise capital_step or lower aggregate_nodes or moment_nodes."
        )
    states = _draw(risk, settings.periods, np.random.default_rng([seed, 0]))
    visits = np.bincount(states[settings.burn_in :], minlength=len(risk.states))
    terms = _terms(economy.moment_names, visits, curvature=extended)
    solved = solve_krusell_smith(
        economy,
        _linear_rules(steady_state, economy, risk, states, terms),
        risk.states,
        risk.transition,
        states,
        burn_in=settings.burn_in,
        nodes=settings.moment_nodes,
        tolerance=settings.tolerance,
        clearing_tolerance=CLEARING_TOLERANCE,
    )
    return RiskySolution(steady_state, settings, risk, solved, seed)


def _draw(risk: Risk, periods: int, rng: np.random.Generator) -> np.ndarray:
    return simulate_chain(risk.transition, len(risk.states) // 2, periods, rng)


def _terms(moments: list[str], visits: np.ndarray, curvature: bool) -> list[Term]:
    """A constant and slopes for each state; a rare state takes the slopes of the most common one."""
    states = np.arange(len(visits))
    owners = np.where(visits >= FEWEST_VISITS, states, visits.argmax())
    terms = [Term(f"constant in state {state}", 1.0 * (states == state)) for state in states]
    for owner in np.unique(owners):
        terms += [Term(f"{name} in state {owner}", 1.0 * (owners == owner), (name,)) for name in moments]
    return terms + [Term("capital x capital", np.ones(len(states)), ("capital", "capital"))] * curvature


def _linear_rules(
    steady_state: SteadyState, economy: RiskyEconomy, risk: Risk, states: np.ndarray, terms: list[Term]
) -> Rules:
    """The first guess: rules fitted to the linear solution along the same shocks."""
    linear, periods, q = steady_state.economy, len(states), steady_state.parameters.delivery_probability
    logs = dict.fromkeys(("capital", "backlog", "delivery", "firm_revenue", "price"), np.zeros(periods + 1))
    for (shock, rho), path in zip(
        persistence(steady_state.parameters).items(), risk.states[states].T, strict=True
    ):
        response = linear.linear_response({shock: rho ** np.arange(linear.horizon)})
        innovations = path - rho * np.append(0.0, path[:-1])
        for name in logs:
            logs[name] = (
                logs[name] + np.convolve(innovations, response[name] / linear.steady[name])[: periods + 1]
            )
    names = economy.moment_names
    logs["allocation"] = logs["firm_revenue"] - steady_state.parameters.theta * logs["capital"]
    if "open_orders" in names:
        logs["open_orders"] = np.append(0.0, (logs["backlog"] - q / (1 - q) * logs["delivery"])[:-1])
    log_moments = np.log(economy.moments(economy.distribution)) + np.column_stack(
        [logs[name] for name in names]
    )
    pooled = pooled_terms(names, dict(zip(SHOCKS, risk.states.T, strict=True)))
    outcomes = np.column_stack([log_moments[1:], logs["price"][:-1]])
    rules = Rules.fit(
        names, ["price"], dict.fromkeys([*names, "price"], pooled), states, log_moments[:-1], outcomes
    )
    return rules.recast(dict.fromkeys(rules.names, terms), log_moments[::10])

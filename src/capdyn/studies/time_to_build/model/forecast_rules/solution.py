"""The Krusell-Smith solution of Appendix B.3: its rules, its responses and its accuracy.

For each state (m, z) of the aggregate chains, log K', the log of the orders left open and log C are linear in
the logs of K and of the open orders, (B.17) to (B.19). Extended rules add the square of log K, and, if
matching efficiency varies, a third moment: allocation, which falls when capital is with the wrong firms.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from capdyn.econometrics.filters import hp_cycle, sample_moments
from capdyn.econometrics.jackknife import block_errors
from capdyn.errors import ConfigError
from capdyn.firms import AR1, Firms
from capdyn.firms.aggregate_risk import Risk, Risky
from capdyn.kernels.markov import simulate_chain
from capdyn.solvers.krusell_smith.rules import Term, den_haan
from capdyn.studies.time_to_build.model.dynamics import (
    CYCLE_VARIABLES,
    VARIABLES,
    Responses,
    cycle_smoothing,
    innovation_sd,
    named_moments,
    persistence,
)
from capdyn.studies.time_to_build.model.equilibrium import SteadyState, clear
from capdyn.studies.time_to_build.model.firm import blocks, declare
from capdyn.studies.time_to_build.model.method_settings import ForecastRules
from capdyn.studies.time_to_build.parameters import Numerics, Parameters

FEWEST_VISITS = 50  # of an aggregate state with slopes of its own; fewer give wild ones
ROOM = 0.2  # in log capital, for the aggregate shocks
# The moments by the names that results give them.
LABELS = {"left_open": "open_orders"}
Simulated = tuple[dict[str, float], dict[str, float]]  # moments, and their errors


@dataclass(frozen=True)
class RiskySolution:
    steady_state: SteadyState  # without risk, on the same grids
    settings: ForecastRules
    risky: Risky

    def responses(self, shock: str, innovation: float) -> Responses:
        """Log gaps, in percent, between paths with and without the innovation, and no later ones."""
        check_risk(self.steady_state.parameters, shock)
        gaps = self.risky.response(shock, innovation, self.steady_state.numerics.horizon, logs=True)
        return {name: 100 * gaps.changes[name] / (gaps.steady[name] or np.inf) for name in VARIABLES}

    def cycle_moments(self, shock: str) -> Simulated:
        """Table V in a simulation in which only `shock` happens to move, though firms fear both."""
        risky, settings = self.risky, self.settings
        nodes, transition = risky.risk.chains[shock]
        path = simulate_chain(
            transition, len(nodes) // 2, settings.periods, np.random.default_rng([risky.seed, 2])
        )
        levels = risky.levels(
            risky.history(risky.risk.weights({shock: nodes[path]}, len(path)).argmax(axis=1))
        )
        logs = pd.DataFrame(
            {name: 100 * np.log(levels[name][settings.burn_in :]) for name in CYCLE_VARIABLES}
        )
        cycles = hp_cycle(logs, cycle_smoothing(self.steady_state.parameters))
        return named_moments(sample_moments(cycles)), block_errors(
            lambda part: named_moments(sample_moments(part)), cycles
        )

    def test(self) -> tuple[dict[tuple[str, str], float], Simulated]:
        """On fresh shocks: Den Haan's errors by variable and statistic, and time averages of orders.

        Those are the mean order over capital, the share of such rates above 20% and the share of free
        firms that place no order. With immediate delivery an order is investment.
        """
        risky, burn_in = self.risky, self.settings.burn_in
        states = risky.risk.draw(self.settings.periods, [risky.seed, 1])
        history = risky.history(states, plants=True)
        gaps = den_haan(risky.rules, states, history.log_moments, history.log_prices, burn_in)
        errors = {
            (LABELS.get(name, name), statistic): values[name]
            for statistic, values in (("maximum", gaps.maximum), ("mean", gaps.mean))
            for name in ("consumption", *risky.rules.moments)
        }
        series = {
            "mean_order_rate": history.aggregates["investment_rate_mean"],
            "mean_order_spikes": history.aggregates["positive_spikes"],
            "mean_inaction": risky.levels(history)["inaction"],
        }
        kept = pd.DataFrame(series).iloc[burn_in:]
        return errors, (kept.mean().to_dict(), block_errors(lambda part: part.mean().to_dict(), kept))


def check_risk(parameters: Parameters, shock: str) -> None:
    if innovation_sd(parameters)[shock] == 0:
        raise ConfigError(
            f"The Krusell-Smith method gives no response to {shock} shocks when they have no variance. "
            f"Raise {'sigma_m' if shock == 'matching' else 'sigma_z'}, or change experiment.shock."
        )


def solve_with_risk(p: Parameters, numerics: Numerics, settings: ForecastRules, seed: int) -> RiskySolution:
    if not p.sigma_m and not p.sigma_z:
        raise ConfigError("The Krusell-Smith method needs aggregate risk: raise sigma_m or sigma_z above 0.")
    chain = settings.aggregate_nodes, settings.aggregate_chain, settings.aggregate_width
    shocks = {name: AR1(rho, innovation_sd(p)[name], *chain) for name, rho in persistence(p).items()}
    extended, fastest = settings.rules == "extended", shocks["matching"].discretise({}).states.max()
    # Where q reaches one no order stays open, and a rule in logs cannot forecast that.
    tracked = {
        "capital": True,
        "left_open": p.delivery_probability * np.exp(fastest) < 1,
        "allocation": extended and p.sigma_m > 0,
    }
    moments = [name for name, wanted in tracked.items() if wanted]

    def left_open(backlog: Any, orders: Any) -> dict[str, Any]:
        return {"left_open": backlog - orders}

    def allocation(profit: Any, wage: Any, productivity: Any, capital: Any) -> dict[str, Any]:
        return {
            "allocation": profit / (np.exp(productivity) / wage**p.nu) ** (1 / (1 - p.nu)) / capital**p.theta
        }

    numerics = numerics.reduced(settings.productivity_density, settings.productivity_width).replace(
        capital_step=settings.capital_step, capital_nodes=settings.capital_nodes
    )
    firms = Firms(**declare(p, numerics, ROOM, waits=p.delivery_probability < 1 or p.sigma_m > 0))
    parts = [*blocks(p, firms, 1.0 if p.sigma_m else np.inf), left_open, allocation]
    risky = clear(p, numerics, parts).krusell_smith(
        shocks,
        moments=moments,
        terms=lambda risk, visits: _terms(moments, risk, visits, extended),
        periods=settings.periods,
        burn_in=settings.burn_in,
        nodes=settings.moment_nodes,
        tolerance=settings.tolerance,
        seed=seed,
    )
    return RiskySolution(SteadyState(p, numerics, risky.economy), settings, risky)


def _terms(moments: list[str], risk: Risk, visits: np.ndarray, curvature: bool) -> list[Term]:
    """A constant and slopes for each state; a rare state takes the slopes of the most common one."""
    states = np.arange(len(risk.states))
    owners = np.where(visits >= FEWEST_VISITS, states, visits.argmax())
    terms = [Term(f"constant in state {state}", 1.0 * (states == state)) for state in states]
    for owner in np.unique(owners):
        terms += [Term(f"{name} in state {owner}", 1.0 * (owners == owner), (name,)) for name in moments]
    return terms + [Term("capital x capital", np.ones(len(states)), ("capital", "capital"))] * curvature

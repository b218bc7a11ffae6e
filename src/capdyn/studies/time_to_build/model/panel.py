"""A simulated panel of firms in the steady state, and the investment-rate moments of Table IV.

Firms follow the solved policies, but their capital is continuous and each carries its own order for as
long as it waits. The panel is thus a second route to the histogram's aggregates.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import NamedTuple

import numpy as np

from capdyn.kernels.interpolation import interpolate_rows
from capdyn.kernels.markov import MarkovChain, next_states
from capdyn.progress import progress
from capdyn.studies.time_to_build.model.equilibrium import SteadyState
from capdyn.studies.time_to_build.model.firm import BACKLOG, SEARCH, Firms, Policy
from capdyn.studies.time_to_build.parameters import Parameters, Simulation

SPIKE = 0.2
INACTION = 0.01


@dataclass(frozen=True)
class Panel:
    """Arrays by (firm, year). Amounts are in goods, detrended to the start of each year."""

    investment_rate: np.ndarray  # the year's deliveries, net of sales, over opening capital
    summed_rate: np.ndarray  # the sum of the year's period-by-period rates
    capital: np.ndarray  # opening
    productivity: np.ndarray  # opening log x
    mean_productivity: np.ndarray  # the year's mean of log x
    cash_flow: np.ndarray  # the year's revenue less production wages
    value: np.ndarray  # opening, with that period's cash flow and net of what an open order will cost


class Choices(NamedTuple):
    """What a simulation needs of a solution, on any grid. Arrays are by (x, k), in the firms' units."""

    parameters: Parameters
    productivity: MarkovChain
    k: np.ndarray
    order: np.ndarray
    chance: np.ndarray
    mass: np.ndarray  # where firms start, none with an open order; the burn-in refills the backlog


def choices_of(firms: Firms, policy: Policy) -> Choices:
    mass = np.maximum(firms.view(firms.distribution).layers[:2].sum(axis=0), 0)
    return Choices(firms.parameters, firms.grids.productivity, firms.k, *policy, mass)


class Population:
    """The simulated firms, in the units of `model.firm`."""

    def __init__(self, choices: Choices, count: int, rng: np.random.Generator) -> None:
        self.choices, self.rng, mass = choices, rng, choices.mass
        self.cumulative = np.cumsum(choices.productivity.transition, axis=1)
        cells = rng.choice(mass.size, count, p=mass.ravel() / mass.sum())
        self.x, nodes = np.divmod(cells, mass.shape[1])
        self.k = choices.k[nodes]
        self.waiting = np.zeros(count, bool)
        self.order, self.submarket = np.zeros(count), np.zeros(count)

    def advance(self) -> np.ndarray:
        """Play one period, and return what is delivered in it."""
        choices, parameters = self.choices, self.choices.parameters
        submarket, delivery, innovation = self.rng.random((3, len(self.k)))
        ordering = ~self.waiting & (submarket < interpolate_rows(choices.k, choices.chance, self.x, self.k))
        self.order[ordering] = interpolate_rows(choices.k, choices.order, self.x[ordering], self.k[ordering])
        self.submarket[ordering] = submarket[ordering]
        self.waiting = (self.waiting | ordering) & (delivery >= parameters.delivery_probability)
        kept = (1 - parameters.delta) * self.k
        # A sale is fixed in size while capital decays, so after a long wait it is cut to what is left.
        delivered = np.where(self.waiting, 0.0, np.maximum(self.order, np.minimum(choices.k[0] - kept, 0)))
        self.order = np.where(self.waiting, self.order / parameters.gamma, 0.0)
        self.k = (kept + delivered) / parameters.gamma
        self.x = next_states(self.cumulative, self.x, innovation)
        return delivered

    def cash_flow(self) -> np.ndarray:
        parameters = self.choices.parameters
        x_term = np.exp(self.choices.productivity.states / (1 - parameters.nu))
        return parameters.user_cost / parameters.theta * x_term[self.x] * self.k**parameters.theta


def firm_values(firms: Firms, population: Population) -> np.ndarray:
    solved, is_waiting = firms.view(firms.value), population.waiting
    value = interpolate_rows(firms.k, solved.free, population.x, population.k)
    x, k = population.x[is_waiting], population.k[is_waiting]
    order, submarket = population.order[is_waiting], population.submarket[is_waiting]
    waiting = solved.revenue_base[x] * k**firms.parameters.theta
    waiting += solved.stocks[BACKLOG] * firms.spending(order) + solved.stocks[SEARCH] * submarket
    for layer, stretch in zip(solved.waiting, firms.grids.order_stretch, strict=True):
        waiting += interpolate_rows(firms.k, layer, x, firms.parameters.decay * k + stretch * order)
    value[is_waiting] = waiting
    return value


def simulate_panel(steady_state: SteadyState, simulation: Simulation, seed: int) -> Panel:
    firms, unit = steady_state.firms, steady_state.markets.capital_unit
    return simulate_choices(
        choices_of(firms, steady_state.policy), simulation, seed, unit, partial(firm_values, firms)
    )


def simulate_choices(
    choices: Choices,
    simulation: Simulation,
    seed: int,
    unit: float = 1.0,
    values: Callable[[Population], np.ndarray] | None = None,
) -> Panel:
    """`unit` is the firms' unit in goods. Without a way to find `values`, the panel's are NaN."""
    parameters = choices.parameters
    periods, log_x = parameters.periods_per_year, choices.productivity.states
    population = Population(choices, simulation.firms, np.random.default_rng(seed))
    for _ in progress(range(simulation.burn_in_years * periods), "burn-in"):
        population.advance()
    panel = Panel(*(np.zeros((simulation.years, simulation.firms)).T for _ in fields(Panel)))
    for year in progress(range(simulation.years), "firm panel"):
        opening = population.k
        panel.capital[:, year] = unit * opening
        panel.productivity[:, year] = log_x[population.x]
        panel.value[:, year] = unit * values(population) if values else np.nan
        for period in range(periods):
            trend, capital = parameters.gamma**period, population.k
            panel.mean_productivity[:, year] += log_x[population.x] / periods
            panel.cash_flow[:, year] += trend * unit * population.cash_flow()
            delivered = population.advance()
            panel.investment_rate[:, year] += trend * delivered / opening
            panel.summed_rate[:, year] += delivered / capital
    return panel


def spike_shares(panel: Panel) -> tuple[float, float]:
    """The shares of annual rates above 20% and below -20%."""
    return float(np.mean(panel.investment_rate > SPIKE)), float(np.mean(panel.investment_rate < -SPIKE))


def investment_moments(panel: Panel) -> dict[str, float]:
    """Pooled moments of annual investment rates; shares are fractions.

    Skewness and kurtosis (not in excess) hang on a few outliers and vary much with the seed. Those of
    the summed rates, which do not compound within the year, vary less.
    """
    rate, (positive, negative) = panel.investment_rate, spike_shares(panel)
    moments = {
        "positive_spikes": positive,
        "negative_spikes": negative,
        "inaction_rate": np.mean(np.abs(rate) < INACTION),
        "investment_rate_mean": rate.mean(),
        "investment_rate_sd": rate.std(),
        "persistence": _correlation(rate[:, 1:], rate[:, :-1]),
        "productivity_correlation": _correlation(rate, panel.productivity),
        "mean_productivity_correlation": _correlation(rate, panel.mean_productivity),
    }
    for prefix, values in (("", rate), ("summed_rate_", panel.summed_rate)):
        scores = _scores(values)
        squares = scores * scores
        moments |= {f"{prefix}skewness": np.mean(squares * scores), f"{prefix}kurtosis": np.mean(squares**2)}
    return {name: float(value) for name, value in moments.items()}


def _scores(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / (values.std() or np.nan)


def _correlation(first: np.ndarray, second: np.ndarray) -> float:
    return float(np.mean(_scores(first) * _scores(second)))

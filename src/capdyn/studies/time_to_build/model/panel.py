"""A simulated panel of firms in the steady state, and the investment-rate moments of Table IV.

Firms follow the solved policies, but their capital is continuous and each carries its own order for as
long as it waits. The panel is thus a second route to the histogram's aggregates.
"""

from dataclasses import dataclass, fields

import numpy as np

from capdyn.kernels.interpolation import interpolate_rows
from capdyn.kernels.markov import next_states
from capdyn.progress import progress
from capdyn.studies.time_to_build.model.equilibrium import SteadyState
from capdyn.studies.time_to_build.model.firm import BACKLOG, SEARCH
from capdyn.studies.time_to_build.parameters import Simulation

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


class _Population:
    """The simulated firms, in the units of `model.firm`."""

    def __init__(self, steady_state: SteadyState, count: int, rng: np.random.Generator) -> None:
        self.firms, self.policy, self.rng = steady_state.firms, steady_state.policy, rng
        self.cumulative = np.cumsum(self.firms.grids.productivity.transition, axis=1)
        # Waiting firms start as if their orders had just arrived; the burn-in refills the backlog.
        mass = np.maximum(self.firms.view(self.firms.distribution).layers[:2].sum(axis=0), 0)
        cells = rng.choice(mass.size, count, p=mass.ravel() / mass.sum())
        self.x, nodes = np.divmod(cells, mass.shape[1])
        self.k = self.firms.k[nodes]
        self.waiting = np.zeros(count, bool)
        self.order, self.submarket = np.zeros(count), np.zeros(count)

    def advance(self) -> np.ndarray:
        """Play one period, and return what is delivered in it."""
        firms, parameters = self.firms, self.firms.parameters
        submarket, delivery, innovation = self.rng.random((3, len(self.k)))
        ordering = ~self.waiting & (submarket < interpolate_rows(firms.k, self.policy.chance, self.x, self.k))
        self.order[ordering] = interpolate_rows(
            firms.k, self.policy.order, self.x[ordering], self.k[ordering]
        )
        self.submarket[ordering] = submarket[ordering]
        self.waiting = (self.waiting | ordering) & (delivery >= firms.inputs["delivery"])
        kept = (1 - parameters.delta) * self.k
        # A sale is fixed in size while capital decays, so after a long wait it is cut to what is left.
        delivered = np.where(self.waiting, 0.0, np.maximum(self.order, np.minimum(firms.k[0] - kept, 0)))
        self.order = np.where(self.waiting, self.order / parameters.gamma, 0.0)
        self.k = (kept + delivered) / parameters.gamma
        self.x = next_states(self.cumulative, self.x, innovation)
        return delivered

    def cash_flow(self) -> np.ndarray:
        firms = self.firms
        return firms.inputs["profitability"] * firms.x_term[self.x] * self.k**firms.parameters.theta

    def value(self) -> np.ndarray:
        firms, solved = self.firms, self.firms.view(self.firms.value)
        value = interpolate_rows(firms.k, solved.free, self.x, self.k)
        x, k = self.x[self.waiting], self.k[self.waiting]
        order, submarket = self.order[self.waiting], self.submarket[self.waiting]
        waiting = solved.revenue_base[x] * k**firms.parameters.theta
        waiting += solved.stocks[BACKLOG] * firms.spending(order) + solved.stocks[SEARCH] * submarket
        for layer, stretch in zip(solved.waiting, firms.grids.order_stretch, strict=True):
            waiting += interpolate_rows(firms.k, layer, x, firms.parameters.decay * k + stretch * order)
        value[self.waiting] = waiting
        return value


def simulate_panel(steady_state: SteadyState, simulation: Simulation, seed: int) -> Panel:
    parameters, unit = steady_state.parameters, steady_state.markets.capital_unit
    periods, log_x = parameters.periods_per_year, steady_state.firms.grids.productivity.states
    population = _Population(steady_state, simulation.firms, np.random.default_rng(seed))
    for _ in progress(range(simulation.burn_in_years * periods), "burn-in"):
        population.advance()
    panel = Panel(*(np.zeros((simulation.years, simulation.firms)).T for _ in fields(Panel)))
    for year in progress(range(simulation.years), "firm panel"):
        opening = population.k
        panel.capital[:, year] = unit * opening
        panel.productivity[:, year] = log_x[population.x]
        panel.value[:, year] = unit * population.value()
        for period in range(periods):
            trend, capital = parameters.gamma**period, population.k
            panel.mean_productivity[:, year] += log_x[population.x] / periods
            panel.cash_flow[:, year] += trend * unit * population.cash_flow()
            delivered = population.advance()
            panel.investment_rate[:, year] += trend * delivered / opening
            panel.summed_rate[:, year] += delivered / capital
    return panel


def investment_moments(panel: Panel) -> dict[str, float]:
    """Pooled moments of annual investment rates; shares are fractions.

    Skewness and kurtosis (not in excess) hang on a few outliers and vary much with the seed. Those of
    the summed rates, which do not compound within the year, vary less.
    """
    rate = panel.investment_rate
    moments = {
        "positive_spikes": np.mean(rate > SPIKE),
        "negative_spikes": np.mean(rate < -SPIKE),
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

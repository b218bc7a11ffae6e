"""Simulated firms in the steady state.

They are on no grid: each chooses anew at its own stock, against its own draws, and carries its own order for
as long as it waits. A panel is thus a second route to what the distribution says.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from capdyn.deferred import pd
from capdyn.errors import ConfigError
from capdyn.firms.amounts import level
from capdyn.firms.choice import Choice, first_choice
from capdyn.firms.compiled import space as columns
from capdyn.firms.moments import Moments, panel_moments
from capdyn.firms.stages import Sample
from capdyn.firms.stationary import Stationary
from capdyn.kernels.interpolation import interpolate_rows
from capdyn.progress import progress
from capdyn.shown import Shown

MAX_FIRM_YEARS = 20_000_000


@dataclass(frozen=True)
class Panel(Shown):
    """Arrays by (firm, year). Capital and investment are in units of capital, other amounts in goods.

    All are detrended to the start of each year.
    """

    investment_rate: np.ndarray  # the year's deliveries, net of sales, over opening capital
    summed_rate: np.ndarray  # the sum of the year's period-by-period rates
    capital: np.ndarray  # the opening stock
    productivity: np.ndarray  # opening log x
    mean_productivity: np.ndarray  # the year's mean of log x
    cash_flow: np.ndarray  # the year's profit
    value: np.ndarray  # opening, with that period's profit and net of what an open order will cost
    investment: np.ndarray  # the year's deliveries, net of sales

    @cached_property
    def moments(self) -> Moments:
        """Of annual investment rates, with their simulation errors."""
        return panel_moments(
            self.investment_rate, self.summed_rate, self.productivity, self.mean_productivity
        )

    def to_frame(self) -> "pd.DataFrame":
        count, years = self.capital.shape
        keys = {"firm": np.repeat(np.arange(count), years), "year": np.tile(np.arange(years), count)}
        return pd.DataFrame(keys | {each.name: getattr(self, each.name).ravel() for each in fields(self)})


def follow(firms: Stationary, count: int, seed: int, siblings: int = 1) -> Iterator[Sample]:
    """The same sample at the opening of each period; its `flows` are those of the period before.

    Firms start from the stationary distribution, but with no open order.
    """
    layout, rng = firms.layout, np.random.default_rng(seed)
    mass = np.maximum(layout.by_layer(firms.distribution)[:, : layout.holding], 0)
    row, layer, node = np.unravel_index(rng.choice(mass.size, count, p=mass.ravel() / mass.sum()), mass.shape)
    eldest = np.arange(count) // siblings * siblings
    row, layer, node = row[eldest], layer[eldest], node[eldest]
    last = np.zeros(count) if layout.last is None else layout.last[layer]
    sample = Sample(row, layout.k[node], last, np.zeros(count, bool), np.zeros(count), np.zeros(count))
    while True:
        yield sample
        sample.flows, rows = {}, sample.row
        for step in firms.policy:
            step.draw(sample, rng)
        firms.declaration.flows(sample, rows, layout.x, firms.inputs)
        sample.row = sample.row[eldest]


def simulate_panel(
    firms: Stationary,
    count: int,
    years: int,
    seed: int,
    periods_per_year: int = 1,
    burn_in: int = 10,
    siblings: int = 1,
) -> Panel:
    """`burn_in` is in years. So many `siblings` in a row start alike and share their productivity."""
    sizes = (count, years, periods_per_year, burn_in + 1, siblings, seed + 1)
    if (
        not all(isinstance(size, int | np.integer) and size > 0 for size in sizes)
        or count * years > MAX_FIRM_YEARS
    ):
        raise ConfigError(
            f"A panel needs whole, positive numbers of firms and years, up to {MAX_FIRM_YEARS:,} in all, "
            "and a seed of 0 or more."
        )
    growth, log_x = firms.layout.growth, firms.layout.chain.states
    periods, worth = follow(firms, count, seed, siblings), valuation(firms)
    for _ in progress(range(burn_in * periods_per_year + 1), "burn-in"):
        sample = next(periods)
    panel = Panel(*(np.zeros((years, count)).T for _ in fields(Panel)))
    with np.errstate(divide="ignore", invalid="ignore"):  # inventories may be nil
        for year in progress(range(years), "firm panel"):
            panel.capital[:, year], panel.productivity[:, year] = sample.k, log_x[sample.row]
            panel.value[:, year] = worth(sample)
            for period in range(periods_per_year):
                trend, capital = growth**period, sample.k
                panel.mean_productivity[:, year] += log_x[sample.row] / periods_per_year
                flows = next(periods).flows
                panel.cash_flow[:, year] += trend * flows["profit"]
                panel.investment[:, year] += trend * flows["investment"]
                panel.summed_rate[:, year] += flows["investment"] / capital
        panel.investment_rate[:] = panel.investment / panel.capital
    return panel


def valuation(firms: Stationary) -> Callable[[Sample], np.ndarray]:
    """What simulated firms are worth as a period opens, in goods; NaN with a choice of the user's own."""
    period, transition = firms.period, firms.layout.chain.transition
    if not any(isinstance(step, Choice) for step in firms.policy):
        return lambda sample: np.full(len(sample.k), np.nan)
    taken = period.typical(period.unmeasured(firms.value, firms.inputs)[0])  # out of every period's value
    levels = np.linalg.solve(np.eye(len(taken)) - period.discount * transition, taken)
    utility = level(firms.declaration.marginal_utility, firms.inputs)
    return lambda sample: (_values(firms, sample) + levels[sample.row]) / utility


def _values(firms: Stationary, sample: Sample) -> np.ndarray:
    layout, space = firms.layout, first_choice(firms.policy).stage.space
    table = layout.by_layer(firms.value).reshape(-1, len(layout.k))

    def read(layer: np.ndarray | int, k: np.ndarray, who: np.ndarray | slice = slice(None)) -> np.ndarray:
        return interpolate_rows(layout.k, table, sample.row[who] * layout.layers + layer, k)

    if layout.last is not None:
        place = np.interp(sample.last, layout.last, np.arange(layout.layers))
        below = np.minimum(place.astype(int), layout.layers - 2)
        return (1 + below - place) * read(below, sample.k) + (place - below) * read(below + 1, sample.k)
    values, who = read(sample.waiting, sample.k), np.flatnonzero(sample.waiting)
    k, order, prices = sample.k[who], sample.order[who], firms.value[0, space.ledger :]
    for node, stretch in enumerate(space.stretch):
        values[who] += read(
            2 + node, space.keep * k + np.where(order > 0, stretch, 1 / space.growth) * order, who
        )
    values[who] += np.abs(order) * prices[columns.BOUGHT + (order < 0)]
    for cost, drawn in enumerate(space.fixed[:, 1]):
        if firms.distribution[:, space.ledger + columns.FIXED + cost].any():  # it is due until delivery
            values[who] += prices[columns.FIXED + cost] * (sample.draw[who] if drawn else 1.0)
    return values

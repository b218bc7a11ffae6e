"""Simulating an economy whose agents forecast with rules, while every market clears in every period.

Agents take next period's moments from the rules, but today's prices are those that clear the markets: they
choose anew at each trial price.

A small model spends its time in Python, unless it trades at many dates at once. So the path is cut into
stretches, and a lane follows each from a guess at its opening distribution. At the end of its stretch a lane
carries on, overwriting the next one's record, until the two agree. The guess has then been forgotten.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from capdyn.errors import ConfigError, SolverError
from capdyn.solvers.krusell_smith.auction import Auction, Cleared, auction
from capdyn.solvers.krusell_smith.rules import check_states
from capdyn.solvers.krusell_smith.simulation import Beliefs, History, ManyAtOnce, Model, many_at_once

# From cold starts, the overlaps pay only on a long path. They then end after so many dates so close in logs.
COLD_STRETCH, FEWEST_COLD_LANES = 300, 6
AGREEING_DATES, AGREEMENT = 4, 1e-7
WARM_STRETCH = 30


class Hints(NamedTuple):
    """What one simulation leaves for the next along the same path."""

    surprises: np.ndarray
    inverses: list[np.ndarray | None]  # by date; see `auction`
    openings: dict[int, Any]  # the distribution at the first date of each stretch


def simulate(
    model: Model | ManyAtOnce,
    beliefs: Beliefs,
    path: np.ndarray,
    *,
    start: Any = None,
    tolerance: float = 1e-8,
) -> History:
    """Follow the distribution from `start`, or from the model's own, along a path of exogenous states.

    Parameters
    ----------
    path
        The index of the state at each date; or for each date a row of interpolation weights on the
        states, which lets an impulse response move between them.
    tolerance
        The largest excess demand that counts as clearing.
    """
    many, path = many_at_once(model), np.asarray(path)
    if path.ndim == 1:
        check_states(path, len(beliefs.shocks))
    lanes = min(many.lanes, len(path) // COLD_STRETCH)
    hints = first_hints(many, beliefs, len(path), lanes if lanes >= FEWEST_COLD_LANES else 1, start)
    return _Run(many, beliefs, path, hints, tolerance, max(AGREEMENT, tolerance), AGREEING_DATES).finish()


def first_hints(model: ManyAtOnce, beliefs: Beliefs, periods: int, lanes: int, start: Any = None) -> Hints:
    firsts = [periods * lane // lanes for lane in range(lanes)]
    openings = dict.fromkeys(firsts, model.distribution if start is None else start)
    return Hints(np.zeros((periods, len(beliefs.rules.prices))), [None] * periods, openings)


def simulate_again(
    model: ManyAtOnce, beliefs: Beliefs, path: np.ndarray, hints: Hints | None, tolerance: float, jump: float
) -> tuple[History, Hints]:
    """A sample for a refit, whose log moments may `jump` by so much from one stretch to the next."""
    lanes = max(min(model.lanes, len(path) // WARM_STRETCH), 1)
    run = _Run(
        model, beliefs, path, hints or first_hints(model, beliefs, len(path), lanes), tolerance, jump, 1
    )
    history = run.finish()
    return history, run.hints._replace(surprises=history.surprises)


@dataclass
class _Lane:
    first: int
    end: int  # of its own stretch
    date: int
    drift: Any = 0.0  # the latest error in the guess at prices
    inverse: np.ndarray | None = None
    agreed: int = 0
    forecast: np.ndarray = field(init=False)
    guess: np.ndarray = field(init=False)
    auction: Auction = field(init=False)


class _Run:
    """The arrays of the lanes' present dates have a row for each lane that is still going."""

    def __init__(
        self,
        model: ManyAtOnce,
        beliefs: Beliefs,
        path: np.ndarray,
        hints: Hints,
        tolerance: float,
        jump: float,
        agreeing_dates: int,
    ) -> None:
        self.model, self.beliefs, self.path, self.tolerance = model, beliefs, path, tolerance
        self.hints = Hints(hints.surprises, list(hints.inverses), dict(hints.openings))
        self.jump, self.agreeing_dates, self.count = jump, agreeing_dates, len(beliefs.rules.moments)
        firsts, periods, prices = list(hints.openings), len(path), len(beliefs.rules.prices)
        self.lanes = [_Lane(a, b, a) for a, b in zip(firsts, [*firsts[1:], periods], strict=True)]
        self.distributions = model.stack(list(hints.openings.values()))
        self.moments = self._log_moments(self.distributions, self.lanes)
        self.expected, self.trying = (
            np.empty((len(firsts), model.value.size)),
            np.empty((len(firsts), prices)),
        )
        self.shocks = np.empty((len(firsts), beliefs.shocks.shape[1]))
        # By date: the first date of the lane that recorded it, and the record.
        self.writers, self.excess = [periods] * periods, [0.0] * periods
        self.opening, self.closing = np.full((2, periods, self.count), np.nan)
        self.log_prices, self.forecasts = np.empty((2, periods, prices))
        self.series, self.last = np.empty((periods, 0)), None

    def finish(self) -> History:
        self._open(list(range(len(self.lanes))))
        while self.lanes:
            excess, trades = self.model.trade(
                self.distributions, self.expected, np.exp(self.trying), self.shocks
            )
            if excess.shape != self.trying.shape:
                raise ConfigError(
                    f"`trade` must return a list of {self.trying.shape[1]} excess demands, one for each "
                    "price."
                )
            cleared: dict[int, Cleared] = {}
            for row, lane in enumerate(self.lanes):
                try:
                    self.trying[row] = lane.auction.send(excess[row])
                except StopIteration as stop:
                    cleared[row] = stop.value
            if cleared:
                self._advance(trades, cleared)
        series = dict(zip(self.names, np.ascontiguousarray(self.series.T), strict=True))
        moments, surprises = np.vstack([self.opening, self.closing[-1]]), self.log_prices - self.forecasts
        return History(moments, self.log_prices, surprises, series, max(self.excess), self.last, self.closing)

    def _open(self, rows: list[int]) -> None:
        """Begin the auctions of these lanes' dates."""
        beliefs, count = self.beliefs, self.count
        states = self.path[[self.lanes[row].date for row in rows]]
        if states.ndim == 1:
            forecasts = beliefs.rules.forecast(states, self.moments[rows])
            for row, state, weights in zip(
                rows, states, beliefs.grid.weights(forecasts[:, :count]), strict=True
            ):
                weights.dot(beliefs.expected[state], out=self.expected[row])
            self.shocks[rows] = beliefs.shocks[states]
        else:
            each = beliefs.rules.forecast(np.arange(states.shape[1]), self.moments[rows, None])
            weights = states[..., None] * beliefs.grid.weights(each[..., :count])
            self.expected[rows] = weights.reshape(len(rows), -1) @ beliefs.expected.reshape(
                weights[0].size, -1
            )
            forecasts, self.shocks[rows] = (states[..., None] * each).sum(axis=1), states @ beliefs.shocks
        for row, forecast in zip(rows, forecasts[:, count:], strict=True):
            lane = self.lanes[row]
            lane.forecast, lane.guess = forecast, forecast + self.hints.surprises[lane.date]
            inverse = self.hints.inverses[lane.date]
            inverse = lane.inverse if inverse is None else inverse
            lane.auction = auction(lane.guess + lane.drift, inverse, self.tolerance, lane.date)
            self.trying[row] = next(lane.auction)

    def _advance(self, trades: Any, cleared: dict[int, Cleared]) -> None:
        rows, periods = list(cleared), len(self.path)
        following, self.names, aggregates = self.model.advance(trades, rows)
        moments = self._log_moments(following, [self.lanes[row] for row in rows], 1)
        if self.series.shape[1] != len(self.names):
            self.series = np.empty((periods, len(self.names)))
        done = []
        for place, (row, (log_prices, excess, inverse)) in enumerate(cleared.items()):
            lane = self.lanes[row]
            date, lane.drift, lane.inverse = lane.date, log_prices - lane.guess, inverse
            if self.writers[date] < lane.first:  # an earlier lane has overtaken it
                done.append(row)
                continue
            self.writers[date], self.excess[date], self.hints.inverses[date] = lane.first, excess, inverse
            self.opening[date], self.closing[date] = self.moments[row], moments[place]
            self.log_prices[date], self.forecasts[date] = log_prices, lane.forecast
            self.series[date], lane.date = aggregates[place], date + 1
            if lane.date == periods:
                self.last = self.model.unstack(following, place)
            elif lane.date in self.hints.openings:
                self.hints.openings[lane.date] = self.model.unstack(following, place)
            if lane.date == periods or (lane.date >= lane.end and self._has_merged(lane, moments[place])):
                done.append(row)
        self.distributions[rows], self.moments[rows] = following, moments
        if going := [row for row in rows if row not in done]:
            self._open(going)
        if done:
            kept = [row for row in range(len(self.lanes)) if row not in done]
            self.lanes, self.distributions = [self.lanes[row] for row in kept], self.distributions[kept]
            self.moments, self.expected = self.moments[kept], self.expected[kept]
            self.trying, self.shocks = self.trying[kept], self.shocks[kept]

    def _has_merged(self, lane: _Lane, moments: np.ndarray) -> bool:
        lane.agreed = (lane.agreed + 1) * bool(np.abs(moments - self.opening[lane.date]).max() <= self.jump)
        return lane.agreed >= self.agreeing_dates

    def _log_moments(self, distributions: np.ndarray, lanes: list[_Lane], later: int = 0) -> np.ndarray:
        moments = self.model.moments(distributions)
        if not moments.min() > 0:
            date = lanes[int(np.argmin((moments > 0).all(axis=1)))].date + later
            raise SolverError(
                f"The moments {', '.join(self.beliefs.rules.moments)} are not all positive at date {date}, "
                "so rules in logs cannot forecast them. Use smaller shocks or another method."
            )
        return np.log(moments)

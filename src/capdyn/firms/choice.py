"""The stage in which firms choose: whether to adjust, and by how much."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from capdyn.errors import caution
from capdyn.firms.amounts import Now
from capdyn.firms.compiled import decision as fields
from capdyn.firms.compiled.decision import list_moves
from capdyn.firms.compiled.linear import expect_choice, forward_choice
from capdyn.firms.compiled.moves import Links, advance, book, link
from capdyn.firms.compiled.search import search
from capdyn.firms.compiled.space import (
    ADJUST,
    ADJUSTING,
    BOUGHT,
    FIXED,
    LAST_RATE,
    SOLD,
    STAY,
    Space,
    landing,
)
from capdyn.firms.stages import Margins, Sample, Step
from capdyn.kernels.threads import in_parts

EMPTY_CELL = 1e-11  # share of firms, and of their stock, below which a cell's response is ignored
NUDGE = 1e-5  # relative, of an action, for the slopes of the ledger
SEARCH_EFFORT = 16  # for each point, in cells updated
_NONE, _NO_ROWS, _NO_STARTS = np.empty(0), np.empty((0, 0)), np.empty(0, np.int64)

Profit = Callable[[Now, np.ndarray, np.ndarray], np.ndarray]  # of k and x
Total = Callable[..., np.ndarray]  # of the aggregates, and of k, x, i, m and profit by keyword


class Moves(NamedTuple):
    """See `compiled.decision.list_moves`."""

    slots: np.ndarray
    chances: np.ndarray
    actions: np.ndarray
    draws: np.ndarray

    def where(self, chosen: np.ndarray) -> "Moves":
        return Moves(*(part[chosen] for part in self))


@dataclass
class Choose:
    """The firms that choose fill the first columns of a row; all other columns pass through."""

    space: Space
    x: np.ndarray  # a column
    width: int
    flow: str = "investment"  # what a simulation calls the action
    profit: Profit | None = None  # if a cost or a total depends on it
    extras: Callable[[Now, np.ndarray, tuple[int, ...]], np.ndarray] | None = None  # see `own_cost`
    totals: Mapping[str, Total] = field(default_factory=dict)

    def __post_init__(self) -> None:
        space, count = self.space, len(self.space.stock.nodes)
        lasts = space.line.nodes if space.second else np.zeros(1)
        # Points run by stock and then by second state; columns the other way.
        self.stocks, self.lasts = np.repeat(space.stock.nodes, len(lasts)), np.tile(lasts, count)
        columns = np.arange(len(self.stocks)).reshape(-1, count).T.ravel()
        self.cells = (self.width * np.arange(len(self.x))[:, None] + columns).ravel()
        self.ledger_size = ledger_size(len(space.fixed) + len(self.totals))

    def backward(self, value: np.ndarray, now: Now, like: Step | None) -> tuple[np.ndarray, Step]:
        profits, rows = _NONE, value.reshape(-1, self.width)
        if self.profit:
            shape = (*value.shape[:-1], len(self.stocks))
            profits = np.broadcast_to(self.profit(now, self.stocks, self.x), shape).flatten()
        extras = self.extras(now, self.x, value.shape) if self.extras else _NO_ROWS
        count, held = len(rows) * len(self.stocks), isinstance(like, Choice)
        widths = like.widths if isinstance(like, Choice) else np.empty(count * self.space.lumpy)
        table, earlier = np.empty((count, fields.FIELDS)), np.empty(rows.shape)
        known = self.space, rows, self.stocks, self.lasts, _NO_STARTS, profits, extras
        in_parts(search, len(rows), SEARCH_EFFORT * count, *known, table, widths, held, earlier)
        return earlier.reshape(value.shape), Choice(self, now, rows, profits, extras, table, widths)


def first_choice(policy: Sequence[Step]) -> "Choice":
    return next(step for step in policy if isinstance(step, Choice))


def ledger_size(more: int) -> int:
    """With so many fixed costs and totals; links cover columns in threes."""
    return -((FIXED + more) // -3) * 3


@dataclass
class _Linked(Step):
    parts: tuple[Any, ...]  # the arguments of `expect_choice`
    single_precision = True

    @cached_property
    def _single_parts(self) -> tuple[Any, ...]:
        (origins, firsts, weights), starts, booked, ledger = self.parts
        return (origins, firsts, weights.astype(np.float32)), starts, booked, ledger.astype(np.float32)

    def forward(self, mass: np.ndarray) -> np.ndarray:
        moved = np.empty(mass.shape, mass.dtype)
        in_parts(forward_choice, len(mass), mass.size, *self.parts, mass.ravel(), moved.ravel())
        return moved

    def expect(self, outcome: np.ndarray) -> np.ndarray:
        flat = outcome.reshape(-1, outcome.shape[-2] * outcome.shape[-1])
        expected = np.empty(flat.shape, flat.dtype)
        parts = self._single_parts if flat.dtype == np.float32 else self.parts
        in_parts(expect_choice, outcome.shape[-2], flat.size, *parts, flat, expected)
        return expected.reshape(outcome.shape)


@dataclass
class Choice(Step):
    stage: Choose
    now: Now
    future: np.ndarray  # the value after the choice
    profits: np.ndarray
    extras: np.ndarray
    table: np.ndarray
    widths: np.ndarray

    @cached_property
    def moves(self) -> Moves:
        return Moves(*list_moves(self.table))

    def one_of(self, place: int, count: int) -> "Choice":
        """The moves of one of the many values that it was made for."""
        return replace(self, table=self.table.reshape(count, -1, fields.FIELDS)[place]) if count > 1 else self

    @property
    def _known(self) -> tuple[Any, ...]:
        return self.stage.space, self.stage.stocks, self.stage.lasts, self.profits, self.extras

    def _own_totals(self, moves: Moves) -> Iterator[tuple[int, np.ndarray]]:
        """Each column of the user's own, and what each move adds to it."""
        stage = self.stage
        row, point = np.divmod(moves.slots >> 2, len(stage.stocks))
        state, row = np.divmod(row, len(stage.x))
        now = {name: np.ravel(level)[state] if np.ndim(level) else level for name, level in self.now.items()}
        own = {"k": stage.stocks[point], "x": stage.x[row, 0], "i": moves.actions, "m": -moves.actions}
        own["profit"] = self.profits[moves.slots >> 2] if stage.profit else _NONE
        for column, total in enumerate(stage.totals.values(), FIXED + len(stage.space.fixed)):
            yield column, total(now, **own)

    def _booked(self, moves: Moves, lines: np.ndarray, count: int) -> np.ndarray:
        """What the moves, times their chances, add to each column, in so many lines."""
        ledger = np.zeros((count, self.stage.ledger_size))
        book(*self._known, tuple(moves), lines, ledger)
        for column, amounts in self._own_totals(moves) if self.stage.totals else ():
            ledger[:, column] = np.bincount(lines, moves.chances * amounts, count)
        return ledger

    def ledger(self, moves: Moves) -> np.ndarray:
        """What each move adds to each column."""
        count = len(moves.slots)
        return self._booked(moves._replace(chances=np.ones(count)), np.arange(count), count)

    def _link(self, moves: Moves, ledger: np.ndarray, origins: np.ndarray, slope: bool = False) -> Links:
        stage = self.stage
        return Links(
            *link(stage.space, stage.stocks, stage.lasts, stage.width, tuple(moves), ledger, origins, slope)
        )

    def _linked(self, booked: Sequence[int]) -> _Linked:
        """With these columns of the ledger."""
        moves, stage = self.moves, self.stage
        rows, choosing, origins = len(stage.x), len(stage.stocks), stage.cells.take(moves.slots >> 2)
        links, ledger = self._link(moves, _NO_ROWS, origins), np.empty((rows, 0, choosing))
        if len(booked):
            lines = origins - origins // stage.width * (stage.width - choosing)
            ledger = (
                self._booked(moves, lines, rows * choosing).reshape(rows, choosing, -1).transpose(0, 2, 1)
            )
            ledger = np.ascontiguousarray(ledger[:, booked])
        # Origins are in order of row, which is all that the bisection needs.
        starts = np.searchsorted(links.origins, np.arange(rows + 1, dtype=np.uint32) * np.uint32(stage.width))
        return _Linked((tuple(links), starts, stage.space.ledger + np.array(booked, np.int64), ledger))

    def firms(self, mass: np.ndarray) -> np.ndarray:
        """How many make each move."""
        rows, point = np.divmod(self.moves.slots >> 2, len(self.stage.stocks))
        return mass.take(rows * self.stage.width + self.stage.cells[point]) * self.moves.chances

    def forward(self, mass: np.ndarray) -> np.ndarray:
        stage, moves, rows = self.stage, self.moves, mass.reshape(-1, mass.shape[-1])
        moved, effort = np.empty(rows.shape), SEARCH_EFFORT * len(moves.slots) // 2
        in_parts(advance, len(rows), effort, *self._known, stage.cells, tuple(moves), rows, moved)
        for column, amounts in self._own_totals(moves) if stage.totals else ():
            lines = (moves.slots >> 2) // len(stage.stocks)
            moved[:, stage.space.ledger + column] += np.bincount(lines, self.firms(mass) * amounts, len(rows))
        return moved.reshape(mass.shape)

    @cached_property
    def _with_accounts(self) -> _Linked:
        return self._linked(range(self.stage.ledger_size))

    def expect(self, outcome: np.ndarray) -> np.ndarray:
        return self._with_accounts.expect(outcome)

    def lean(self) -> Step:
        space = self.stage.space
        open_orders = [BOUGHT, SOLD, ADJUSTING, *range(FIXED, FIXED + len(space.fixed))]
        return self._linked(open_orders if len(space.stretch) else [])

    def shed(self) -> None:
        self.moves, self.future, self.table, self.widths = self.moves, _NONE, _NONE, _NONE

    def margins(self, mass: np.ndarray) -> Margins:
        """How much each move invests, who adjusts, and which of two peaks is taken."""
        moves, table, stage = self.moves, self.table, self.stage
        point, kind, peak = moves.slots >> 2, (moves.slots >> 1) & 1, moves.slots & 1
        firms = np.maximum(mass.take(stage.cells), 0)
        stocks = np.tile(stage.stocks, len(mass))
        size = 1 + (stocks[point] + np.abs(moves.actions)) / (firms @ stocks or 1.0)
        occupied = np.bincount(point, firms[point] * size, len(firms))[point] > EMPTY_CELL
        parts, count = [], 0
        for name, (_, amounts) in zip(stage.totals, self._own_totals(moves), strict=True):
            if np.asarray(amounts).dtype == bool:
                caution(f"The total '{name}' jumps, so its linear response is wrong. Use a transition.")

        def add(
            chosen: np.ndarray, keys: np.ndarray, factors: np.ndarray, draws: np.ndarray, slope: bool
        ) -> None:
            nonlocal count
            chosen = np.flatnonzero(chosen & occupied)
            some = Moves(moves.slots, factors, moves.actions, draws).where(chosen)
            numbers = np.cumsum(np.diff(keys[chosen], prepend=-1) > 0)
            ledger = self._ledger_slopes(some) if slope else self.ledger(some)
            parts.append(self._link(some, ledger, count + numbers - 1, slope))
            count += int(numbers[-1]) if len(numbers) else 0

        response = table[point, fields.RESPONSE + (moves.slots & 3)]
        weight = firms[point] * moves.chances * response * occupied
        if not (stage.space.second or stage.space.own or stage.totals):
            # One move stands for all with its target. After a wait, only sales have one.
            aimed = (kind == ADJUST) & ((moves.actions < 0) | (not len(stage.space.stretch)))
            sizing = np.flatnonzero((weight > 0) & aimed)
            firsts = np.flatnonzero(
                np.diff(response[sizing], prepend=0.0)
                + np.diff(point[sizing] // len(stage.stocks), prepend=0)
            )
            sums, weight[sizing] = np.add.reduceat(weight[sizing], firsts), 0.0
            weight[sizing[firsts]] = sums
        add(weight > 0, moves.slots, np.sqrt(weight), moves.draws, True)
        second = table[point, fields.SHARE + kind]
        share, weight = np.where(peak, second, 1 - second), firms[point] * table[point, fields.DENSITY]
        if stage.space.lumpy:
            marginal = table[point, fields.MARGINAL_DRAW]
            add(weight > 0, point, np.sqrt(weight) * share * (2 * kind - 1), marginal, False)
            if len(stage.space.stretch) and stage.space.fixed[:, 1].any():
                acting = moves.where((weight > 0) & (kind == ADJUST) & (peak == 0))
                links, rows = self._spread_of_draws(acting, firms, count)
                parts, count = parts + links, count + rows
        if second.any():
            weight = firms[point] * moves.chances / share * table[point, fields.TIE_DENSITY + kind]
            add(second > 0, moves.slots >> 1, np.sqrt(weight) * (2 * peak - 1), moves.draws, False)
        return Margins(Links(*map(np.concatenate, zip(*parts, strict=True))), count)

    def _spread_of_draws(self, moves: Moves, firms: np.ndarray, start: int) -> tuple[list[Links], int]:
        """A margin for each row: indifferent firms differ in their draws, which open orders go on paying."""
        point = moves.slots >> 2
        cost_range, chance, density, draw, marginal = self.table[point, fields.RANGE :].T
        spread = np.maximum(cost_range, fields.NARROWEST * self.widths[point])
        variance = chance * (2 * draw - 1) / spread + marginal * (1 - marginal) * density  # times the density
        dearest, free = (self.ledger(moves._replace(draws=np.full(len(point), end))) for end in (1.0, 0.0))
        base = np.abs(dearest - free).sum(axis=1) + 1e-100
        firsts = np.flatnonzero(np.diff(point // len(self.stage.stocks), prepend=-1))
        root = (
            np.sqrt(np.add.reduceat(firms[point] * np.maximum(variance, 0) * base**2, firsts)) / base[firsts]
        )
        some, origins = moves.where(firsts), start + np.arange(len(firsts))
        ends = (root, dearest[firsts]), (-root, free[firsts])
        return [self._link(some._replace(chances=size), ledger, origins) for size, ledger in ends], len(
            firsts
        )

    def _ledger_slopes(self, moves: Moves) -> np.ndarray:
        step = NUDGE * moves.actions
        up, down = (self.ledger(moves._replace(actions=moves.actions + move)) for move in (step, -step))
        return (up - down) / np.where(step == 0, np.inf, 2 * step)[:, None]

    @cached_property
    def _most_chance(self) -> np.ndarray:
        """By (x, node): a bound on the chance of adjusting, for stocks just below that node."""
        chance = self.table[:, fields.CHANCE].reshape(len(self.stage.x), -1)
        wide = np.pad(chance, ((0, 0), (2, 2)), constant_values=1.0)
        return np.lib.stride_tricks.sliding_window_view(wide, 4, axis=1).max(axis=2) + 0.002

    def _might_act(self, sample: Sample, cost_draw: np.ndarray) -> np.ndarray | bool:
        """Most firms draw a cost that plainly keeps them idle, and need no search."""
        space = self.stage.space
        if not space.lumpy or space.band or space.second:
            return True
        return cost_draw < self._most_chance[sample.row, np.searchsorted(space.stock.nodes, sample.k)]

    def draw(self, sample: Sample, rng: np.random.Generator) -> None:
        """Each firm chooses anew at its own state, against its own draw of the cost."""
        stage, space = self.stage, self.stage.space
        cost_draw, tie_draw = rng.random((2, len(sample.k)))
        free = np.flatnonzero(~sample.waiting & self._might_act(sample, cost_draw))
        free = free[np.argsort(sample.row[free] + sample.k[free] / (2 * sample.k.max() or 1.0))]
        row, k = sample.row[free], sample.k[free]
        profits = np.zeros(len(k)) + stage.profit(self.now, k, stage.x[row, 0]) if stage.profit else _NONE
        starts = np.searchsorted(row, np.arange(len(stage.x) + 1))
        table = np.empty((len(k), fields.FIELDS))
        known = space, self.future, k, sample.last[free], starts, profits, self.extras
        in_parts(search, len(stage.x), SEARCH_EFFORT * len(k), *known, table, _NONE, False, _NO_ROWS)
        adjusts, each = np.ones(len(k), bool), np.arange(len(k))
        if space.lumpy:
            gain = table[:, fields.WORTH + ADJUST] - table[:, fields.WORTH + STAY]
            adjusts = gain > cost_draw[free] * table[:, fields.RANGE]
        peak = tie_draw[free] < table[each, fields.SHARE + adjusts]
        action, adjusted = np.zeros(len(sample.k)), np.zeros(len(sample.k), bool)
        action[free], adjusted[free] = table[each, fields.ACTION + 2 * adjusts + peak], adjusts
        if len(space.stretch):
            sample.waiting = sample.waiting | adjusted
            sample.order = np.where(adjusted, action, sample.order)
            sample.draw = np.where(adjusted, cost_draw, sample.draw)
            action[adjusted] = 0.0
        sample.flows |= {stage.flow: action, f"{stage.flow}_adjusted": adjusted}
        last = action / sample.k if space.second == LAST_RATE else action
        sample.k, sample.last = np.maximum(landing(space, sample.k, sample.last, action), 0.0), last

"""A period is a list of stages. Each knows its backward step; the `Step` that this gives knows the rest.

Values and distributions are arrays by (productivity, column); see `compiled.space`. Either may have a
leading axis, for many at once. A stage may overwrite the array that it is given.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from capdyn.firms.amounts import Amount, Now, level
from capdyn.firms.compiled.moves import Links
from capdyn.firms.shocks import Process
from capdyn.kernels.markov import MarkovChain, next_states
from capdyn.kernels.threads import in_parts

ROWS_PER_BLOCK, FEWEST_BANDED = 8, 20_000  # the second counts cells
NEVER = 1e-17  # a chance of moving that is lost in rounding


@dataclass
class Sample:
    """Simulated firms, which are on no grid."""

    row: np.ndarray  # of productivity
    k: np.ndarray
    last: np.ndarray  # the second state
    waiting: np.ndarray
    order: np.ndarray  # what delivery would now bring
    draw: np.ndarray  # of the fixed cost, when it was ordered
    flows: dict[str, np.ndarray] = field(default_factory=dict)  # of the latest period


class Margins(NamedTuple):
    """The ways in which choices can respond. Applied to a change in the future's value, the links give each
    response; applied to an outcome, the effect of each on it. Their inner product is the total effect."""

    links: Links
    size: int


class Step:
    """What firms do in one stage of one period. By default, nothing."""

    single_precision = False  # whether `expect` takes it, and keeps it

    def forward(self, mass: np.ndarray) -> np.ndarray:
        return mass

    def expect(self, outcome: np.ndarray) -> np.ndarray:
        """The adjoint of `forward`."""
        return outcome

    def totals(self, mass: np.ndarray) -> Mapping[str, Any]:
        """Aggregates of the distribution that enters the stage. Those of the same name add up."""
        return {}

    def add_outcomes(self, outcomes: Mapping[str, np.ndarray]) -> None:
        """Add what each column contributes to the `totals` that are asked for: their adjoint."""

    def margins(self, mass: np.ndarray) -> Margins | None:
        return None

    def draw(self, sample: Sample, rng: np.random.Generator) -> None:
        """Move simulated firms through the stage."""

    def lean(self) -> "Step":
        """A quicker step, for iteration, that need not keep the period's accounts."""
        return self

    def shed(self) -> None:
        """Free whatever only `margins` and `draw` need."""


class Stage(Protocol):
    def backward(self, value: np.ndarray, now: Now, like: Step | None) -> tuple[np.ndarray, Step]:
        """The value before the stage, given that after it. Any smoothing stays as in the step `like`."""


class Shock:
    """Productivity moves, and the future is discounted. It is the last stage."""

    def __init__(self, process: Process, chain: MarkovChain, discount: Amount, steady: Now) -> None:
        self.process, self.chain, self.discount = process, chain, discount
        self.steady, self.usual = {name: steady[name] for name in process.names}, _Mix(chain.transition)

    def backward(self, value: np.ndarray, now: Now, like: Step | None) -> tuple[np.ndarray, Step]:
        step = self.usual
        if any(np.ndim(now[name]) or now[name] != usual for name, usual in self.steady.items()):
            levels = (level(amount, now) for amount in (self.process.rho, self.process.sigma))  # type: ignore[union-attr]
            step = _Mix(self.process.transition(self.chain.states, *levels))  # type: ignore[union-attr]
        return step.discounted(value, level(self.discount, now)), step


class _Banded:
    """A matrix that multiplies by blocks of rows, each with only the columns that are not nil."""

    def __init__(self, matrix: np.ndarray) -> None:
        self.matrix = matrix

    @cached_property
    def _blocks(self) -> list[tuple[slice, slice, dict[int, np.ndarray]]]:
        blocks = []
        for first in range(0, len(self.matrix), ROWS_PER_BLOCK):
            rows = slice(first, first + ROWS_PER_BLOCK)
            used = np.flatnonzero(np.abs(self.matrix[rows]).max(axis=0) > NEVER)
            band = slice(used[0], used[-1] + 1) if len(used) else slice(0, 1)
            block = self.matrix[rows, band].copy()
            blocks.append((rows, band, {8: block, 4: block.astype(np.float32)}))  # by the bytes of a number
        return blocks

    def times(self, array: np.ndarray, factor: Any = None) -> np.ndarray:
        if array.size < FEWEST_BANDED or self.matrix.ndim > 2 or len(self.matrix) <= ROWS_PER_BLOCK:
            matrix = self.matrix if factor is None else factor * self.matrix
            if matrix.shape[-1] == 1:
                return matrix * array
            return matrix.dot(array) if array.ndim == 2 else matrix @ array
        product = np.empty(array.shape, array.dtype)

        def multiply(begin: int, end: int) -> None:
            for rows, band, by_size in self._blocks[begin:end]:
                block = by_size[array.itemsize] if factor is None else factor * by_size[8]
                np.matmul(block, array[..., band, :], out=product[..., rows, :])

        in_parts(multiply, len(self._blocks), array.size)
        return product


class _Mix(Step):
    single_precision = True

    def __init__(self, transition: np.ndarray) -> None:
        self.transition = transition
        self._onward, self._back = _Banded(transition.swapaxes(-1, -2)), _Banded(transition)

    def forward(self, mass: np.ndarray) -> np.ndarray:
        return self._onward.times(mass)

    def expect(self, outcome: np.ndarray) -> np.ndarray:
        return self._back.times(outcome)

    def discounted(self, value: np.ndarray, discount: Any) -> np.ndarray:
        return self._back.times(value, discount)

    def draw(self, sample: Sample, rng: np.random.Generator) -> None:
        sample.row = next_states(np.cumsum(self.transition, axis=1), sample.row, rng.random(len(sample.row)))


# For firms with stock k and productivity x: what they earn in utils, if anything, and their totals by name.
Earnings = Callable[[Now, np.ndarray, np.ndarray], tuple[Any, Mapping[str, Any]]]


@dataclass(frozen=True)
class Hold:
    """A payoff and totals that depend on the stock held. Firms fill the first `layers` of a row."""

    earnings: Earnings
    k: np.ndarray
    x: np.ndarray  # a column
    layers: int

    def backward(self, value: np.ndarray, now: Now, like: Step | None) -> tuple[np.ndarray, Step]:
        payoff, totals = self.earnings(now, self.k, self.x)
        if payoff is not None:
            self.add(value, payoff)
        return value, _Held(self, now, totals)

    def add(self, array: np.ndarray, amounts: Any) -> None:
        if self.layers == 1:
            array[..., : len(self.k)] += amounts
        else:
            self.by_layer(array)[:] += np.atleast_1d(amounts)[..., None, :]

    def by_layer(self, array: np.ndarray) -> np.ndarray:
        return array[..., : self.layers * len(self.k)].reshape(*array.shape[:-1], self.layers, -1)


@dataclass
class _Held(Step):
    stage: Hold
    now: Now
    amounts: Mapping[str, Any]

    def totals(self, mass: np.ndarray) -> Mapping[str, Any]:
        stage = self.stage
        firms = mass[..., : len(stage.k)] if stage.layers == 1 else stage.by_layer(mass).sum(axis=-2)
        return {name: _total(firms, amounts) for name, amounts in self.amounts.items()}

    def add_outcomes(self, outcomes: Mapping[str, np.ndarray]) -> None:
        for name in self.amounts.keys() & outcomes.keys():
            self.stage.add(outcomes[name], self.amounts[name])

    def draw(self, sample: Sample, rng: np.random.Generator) -> None:
        sample.flows |= self.stage.earnings(self.now, sample.k, self.stage.x[sample.row, 0])[1]

    def lean(self) -> Step:
        return NOTHING


def _total(firms: np.ndarray, amounts: Any) -> Any:
    if firms.ndim > 2:
        return np.einsum("vxk,vxk->v", firms, np.broadcast_to(amounts, firms.shape))
    shape = getattr(amounts, "shape", ())
    if shape == firms.shape or (len(firms) == 1 and shape == firms.shape[1:]):
        return float(np.vdot(firms, amounts))
    return float(firms.dot(amounts).sum() if shape == firms.shape[1:] else (firms * amounts).sum())


NOTHING = Step()

Entry = tuple[str, Any, Mapping[int, Any]]  # a total's name, its worth in utils, and its weights by column


@dataclass(frozen=True)
class Accounts:
    """Prices the ledger, which starts at the column `first`, and reads totals off it.

    `books` gives the entries, and the share of each column that is carried on; the rest is cleared.
    """

    books: Callable[[Now], tuple[Sequence[Entry], Mapping[int, Any] | None]]
    first: int

    def backward(self, value: np.ndarray, now: Now, like: Step | None) -> tuple[np.ndarray, Step]:
        entries, carried = self.books(now)
        prices: dict[int, Any] = {}
        for _, worth, weights in entries:
            for column, weight in weights.items():
                prices[column] = prices.get(column, 0.0) + worth * weight
        step = _Booked(self.first, entries, _row(carried, value, self.first) if carried else carried)
        step.expect(value)[..., self.first :] += _row(prices, value, self.first)
        return value, step


def _row(by_column: Mapping[int, Any], value: np.ndarray, first: int) -> np.ndarray:
    if value.ndim == 2:
        amounts = [0.0] * (value.shape[1] - first)
        for column, amount in by_column.items():
            amounts[column] = amount
        return np.array(amounts)
    row = np.zeros((len(value), 1, value.shape[2] - first))
    for column, amount in by_column.items():
        row[..., column : column + 1] = amount
    return row


@dataclass
class _Booked(Step):
    first: int
    entries: Sequence[Entry]
    carried: Any  # by column; None leaves the ledger as it is, and anything else clears it
    single_precision = True

    def forward(self, mass: np.ndarray) -> np.ndarray:
        if isinstance(self.carried, np.ndarray):
            mass[..., self.first :] *= self.carried
        elif self.carried is not None:
            mass[..., self.first :] = 0.0
        return mass

    def expect(self, outcome: np.ndarray) -> np.ndarray:
        return self.forward(outcome)

    def totals(self, mass: np.ndarray) -> Mapping[str, Any]:
        ledger, many = mass[..., self.first :].sum(axis=-2), mass.ndim > 2
        sums, totals = list(ledger.T[..., None, None]) if many else ledger.tolist(), dict[str, Any]()
        for name, _, weights in self.entries:
            total = totals.get(name, 0.0)
            for column, weight in weights.items():
                total = total + sums[column] * weight
            totals[name] = total
        return {name: np.ravel(total) for name, total in totals.items()} if many else totals

    def add_outcomes(self, outcomes: Mapping[str, np.ndarray]) -> None:
        for name, _, weights in self.entries:
            for column, weight in weights.items() if name in outcomes else ():
                outcomes[name][:, self.first + column] += weight

    def lean(self) -> Step:
        return NOTHING if self.carried is None else self

"""The linear maps of a fixed policy, on a range of rows. Values come in stacks, by (vector, row, column)."""

import numpy as np

from capdyn.kernels.inline import inlined
from capdyn.kernels.interpolation import Index
from capdyn.kernels.jit import kernel

Links = tuple[np.ndarray, np.ndarray, np.ndarray]  # see `moves`
_fast = kernel(fastmath={"contract", "reassoc"}, _nrt=False)


@inlined
def _gather(links: Links, begin: int, end: int, value: np.ndarray, total: np.ndarray) -> None:
    (origins, firsts, weights), one = links, Index(1)
    for entry in range(Index(begin), Index(end)):
        at, place = Index(firsts[entry]), Index(3) * entry
        mean = weights[place] * value[at] + weights[place + one] * value[at + one]
        total[origins[entry]] += mean + weights[place + one + one] * value[at + one + one]


@_fast
def gather(links: Links, values: np.ndarray, sums: np.ndarray, first: int) -> None:
    """Add the expectation of each flat vector of `values` to its row of `sums[:, first:]`."""
    for vector in range(len(values)):
        _gather(links, 0, len(links[0]), values[vector], sums[vector, first:])


@_fast
def expect_choice(
    begin: int,
    end: int,
    links: Links,
    starts: np.ndarray,
    booked: np.ndarray,
    ledger: np.ndarray,
    outcomes: np.ndarray,
    expected: np.ndarray,
) -> None:
    """A row's links begin at `starts[row]`, and `ledger[row, n]` is what its cells add to column `booked[n]`.

    Here vectors are flat.
    """
    width, choosing = outcomes.shape[1] // len(ledger), ledger.shape[2]
    for row in range(begin, end):
        for vector in range(len(outcomes)):
            after, before = outcomes[vector, row * width :], expected[vector, row * width :]
            for column in range(choosing):
                before[column] = 0.0
            for column in range(Index(choosing), Index(width)):
                before[column] = after[column]
            for n in range(len(booked)):
                worth, amounts = after[booked[n]], ledger[row, n]
                for column in range(choosing):
                    before[column] += worth * amounts[column]
            _gather(links, starts[row], starts[row + 1], outcomes[vector], expected[vector])


@_fast
def forward_choice(
    begin: int,
    end: int,
    links: Links,
    starts: np.ndarray,
    booked: np.ndarray,
    ledger: np.ndarray,
    mass: np.ndarray,
    moved: np.ndarray,
) -> None:
    """The adjoint of `expect_choice`, for one flat distribution."""
    (origins, firsts, weights), one = links, Index(1)
    width, choosing = len(mass) // len(ledger), ledger.shape[2]
    for row in range(begin, end):
        before, after = mass[row * width :], moved[row * width :]
        for column in range(choosing):
            after[column] = 0.0
        for column in range(Index(choosing), Index(width)):
            after[column] = before[column]
        for n in range(len(booked)):
            total, amounts = after[booked[n]], ledger[row, n]
            for column in range(choosing):
                total += before[column] * amounts[column]
            after[booked[n]] = total
        for entry in range(Index(starts[row]), Index(starts[row + 1])):
            share = mass[origins[entry]]
            if share:
                at, place = Index(firsts[entry]), Index(3) * entry
                moved[at] += weights[place] * share
                moved[at + one] += weights[place + one] * share
                moved[at + one + one] += weights[place + one + one] * share


@_fast
def shift(
    begin: int,
    end: int,
    runs: np.ndarray,
    weights: np.ndarray,
    adjoint: bool,
    values: np.ndarray,
    result: np.ndarray,
) -> None:
    """Add runs of columns, each given as (to, from, length), with a weight for each run and vector."""
    for row in range(begin, end):
        for column in range(result.shape[1]):
            result[row, column] = 0.0
        for run in range(len(runs)):
            to, source = runs[run, int(adjoint)], runs[run, 1 - int(adjoint)]
            weight, length = weights[row * len(weights) // len(values), run], runs[run, 2]
            target, origin = result[row, to : to + length], values[row, source : source + length]
            for column in range(length):
                target[column] += weight * origin[column]

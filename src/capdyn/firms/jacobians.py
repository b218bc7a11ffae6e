"""A population's Jacobians, by the fake-news algorithm of `solvers.sequence_space_news`.

By the envelope theorem, news about the future's value passes backwards through the same linear step as an
expected outcome does, but for discounting. Each stage reads off both how its choices respond and what those
responses do to the outcome (`stages.Margins`). Only an input's effect on its own date needs a difference.

All those vectors soon approach the few slowest modes of that step. So only their principal components are
carried on, fewer and fewer, until none is left.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from capdyn.errors import ConfigError, SolverError
from capdyn.firms import period as steps
from capdyn.firms.compiled.linear import gather
from capdyn.firms.stages import Margins, Step
from capdyn.firms.stationary import Stationary
from capdyn.kernels.threads import in_parts, single_blas
from capdyn.solvers.sequence_space.blocks import Jacobians
from capdyn.solvers.sequence_space.news import accumulate

STEP = 1e-6  # of each input, relative to its size
DATES_PER_BASIS = 4
MAX_READINGS = 400_000_000
FIRST_ROUGH_DATE, FINEST_ROUGH = 4, 3e-6  # of single precision: from when, and for how small a `negligible`


@single_blas()
def jacobians(firms: Stationary, inputs: Sequence[str], horizon: int, negligible: float) -> Jacobians:
    """A component is dropped once it is below `negligible` times the first size of every vector."""
    outputs, count = list(firms.totals), len(firms.totals)
    values, moved, impacts = map(np.array, zip(*(_same_date(firms, name) for name in inputs), strict=True))
    if not np.isfinite(values).all():
        raise SolverError("The derivatives of the firms' value are not finite; check the profit function.")
    dates = list(_dates(firms, outputs, values, moved, horizon, negligible))
    readings = np.concatenate([read for _, read, _ in dates], dtype=dates[-1][1].dtype)
    products, ends = readings @ readings.T, np.cumsum([0, *(len(read) for _, read, _ in dates)])
    mixtures = np.zeros((count + len(inputs), len(dates), ends[-1]))  # of the readings, by vector and date
    for date, (shares, _, _) in enumerate(dates):
        mixtures[:, date, ends[date] : ends[date + 1]] = shares
    read = min(int(np.count_nonzero(np.diff(ends))), horizon - 1)
    news = mixtures[count:, :read] * firms.period.discount ** np.arange(1, read + 1)[:, None] @ products
    direct = np.array([effect for _, _, effect in dates])[: horizon - 1]

    found: dict[str, dict[str, np.ndarray]] = {name: {} for name in outputs}
    for column, name in enumerate(inputs):
        for row, output in enumerate(outputs):
            fake = np.zeros((len(direct) + 1, read + 1))
            fake[0, 0], fake[1:, 0] = impacts[column, row], direct[:, row, column]
            fake[: len(dates), 1:] = mixtures[row] @ news[column].T
            if np.abs(fake).max() > 1e-8 * abs(firms.totals[output] / (firms.inputs[name] or 1.0)) + 1e-50:
                found[output][name] = accumulate(firms.declaration.mass * fake, horizon)
    return found


def _same_date(firms: Stationary, name: str) -> list[np.ndarray]:
    """The derivatives by today's input of today's value, of its totals and of the next distribution."""
    size, given = abs(firms.inputs[name]), firms.declaration
    about_zero = size < 1e-4 and name not in (given.marginal_utility, given.price, given.wage)
    step, ends = STEP * (0.01 if about_zero else size), []
    for move in (step, -step):
        value, policy = firms.backward(firms.value, {**firms.inputs, name: firms.inputs[name] + move})
        totals: dict[str, float] = {}
        ends.append((value, steps.forward(policy, firms.distribution, totals), np.array([*totals.values()])))
    return [(up - down) / (2 * step) for up, down in zip(*ends, strict=True)]


def _dates(
    firms: Stationary,
    outputs: Sequence[str],
    values: np.ndarray,
    moved: np.ndarray,
    horizon: int,
    negligible: float,
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For the outcomes and then the news: each one's shares of the components, the components' margins, and
    what each input's change in the distribution of date 1 does to it a date later."""
    layout, mass, margins = firms.layout, firms.distribution, list[Margins | None]()
    for step in firms.policy:
        margins.append(step.margins(mass))
        mass = step.forward(mass)
    components = _Components(firms, moved, len(outputs) + len(values))
    stack = np.concatenate([np.zeros((len(outputs), *layout.shape)), values])
    quick = [step.lean() for step in firms.policy]
    flat_moved, moved_rows, stored = moved.reshape(len(moved), -1), components.row_sums(moved), 0
    for date in range(horizon):
        shares = components.shares
        stack, read = _earlier(stack, quick if date else firms.policy, margins, () if date else outputs)
        components.constants = components.constants @ layout.chain.transition.T
        effects = stack.reshape(len(stack), mass.size) @ flat_moved.T
        direct = shares @ effects + components.constants @ moved_rows.T
        if (stored := stored + read.size) > MAX_READINGS:
            raise ConfigError(
                "The Jacobians would take too much memory. Use a coarser grid or a shorter horizon."
            )
        yield shares, read, direct
        if len(stack) and (date == 1 or date % DATES_PER_BASIS == 0):
            stack = components.renew(stack, negligible)
        if date == FIRST_ROUGH_DATE and negligible >= FINEST_ROUGH:
            rough = steps.rough_type(steps.lean(quick), mass.size)
            stack, flat_moved, components.roots = (
                _cast(a, rough) for a in (stack, flat_moved, components.roots)
            )
        if not len(stack) and np.abs(moved_rows).max() < 1e-6:  # else productivity has yet to settle
            return


def _earlier(
    stack: np.ndarray, policy: Sequence[Step], margins: Sequence[Margins | None], outputs: Sequence[str]
) -> tuple[np.ndarray, np.ndarray]:
    """The vectors a date earlier, and their margins. The first ones gain the `outputs` of that date."""
    ends = np.cumsum([0, *(margin.size if margin else 0 for margin in margins)])
    earlier, read, cells = np.empty_like(stack), np.zeros((len(stack), ends[-1]), stack.dtype), stack[:1].size
    together = 1 if cells >= steps.LARGE else max(len(stack), 1)  # a large one just fits the cache

    def follow(begin: int, end: int) -> None:
        for first in range(begin * together, end * together, together):
            some = stack[first : first + together]
            for place in reversed(range(len(policy))):
                if margin := margins[place]:
                    gather(tuple(margin.links), some.reshape(-1, cells), read[first:], ends[place])
                some = policy[place].expect(some)
                if outputs:
                    policy[place].add_outcomes(dict(zip(outputs[first:], some, strict=False)))
            earlier[first : first + together] = some

    in_parts(follow, len(stack) // together, stack.size)
    return earlier, read


def _cast(array: np.ndarray, kind: type[np.floating]) -> np.ndarray:
    """Without the tiny numbers, on which some processors are a hundred times slower."""
    if kind == array.dtype:
        return array
    return np.where(np.abs(array) > 1e-18, array, 0.0).astype(kind)


class _Components:
    """Each vector is its `shares` of the components, plus `constants` by row, which move no choice."""

    def __init__(self, firms: Stationary, moved: np.ndarray, count: int) -> None:
        layout, changed = firms.layout, np.abs(moved)
        self.held, cells = layout.holding * len(layout.k), layout.layers * len(layout.k)
        mass = np.abs(firms.distribution) + (
            changed / (10 * changed.sum(axis=(1, 2), keepdims=True) + 1e-6)
        ).sum(axis=0)
        weights, by_row = mass.copy(), self.row_sums(mass)[:, None] + 1e-300
        weights[:, 1:cells] += mass[:, : cells - 1]  # slopes depend on the neighbours too
        weights[:, : cells - 1] += mass[:, 1:cells]
        weights[:, cells:] = mass[:, cells:] ** 2 / by_row
        self.roots, self.means = np.sqrt(weights).ravel(), mass[:, : self.held] / by_row
        self.shares, self.constants = np.eye(count), np.zeros((count, len(mass)))
        self.sizes: np.ndarray | None = None

    def row_sums(self, mass: np.ndarray) -> np.ndarray:
        return mass[..., : self.held].sum(axis=-1)

    def renew(self, stack: np.ndarray, negligible: float) -> np.ndarray:
        means = np.einsum("vxk,xk->vx", stack[..., : self.held], self.means.astype(stack.dtype))
        stack[..., : self.held] -= means[..., None]
        self.constants = self.constants + self.shares @ means
        flat = stack.reshape(len(stack), -1)
        weighted = flat * self.roots
        products = (weighted @ weighted.T).astype(float)
        if self.sizes is None:  # what is left of a constant is rounding, and must not be magnified
            self.sizes = (np.sqrt(np.diag(products)) + 1e-7 * np.abs(means).mean(axis=1) + 1e-100)[:, None]
        relative = self.shares / self.sizes
        variances, directions = np.linalg.eigh(relative @ products @ relative.T)
        kept = directions[:, variances > max(negligible**2, 1e-14 * variances[-1])]
        self.shares = self.sizes * kept
        return ((kept.T @ relative).astype(flat.dtype) @ flat).reshape(-1, *stack.shape[1:])

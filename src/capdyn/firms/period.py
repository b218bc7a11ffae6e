"""One period of a population's problem: its stages on its grids."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from capdyn.firms.amounts import Now
from capdyn.firms.delivery import lagrange
from capdyn.firms.stages import NOTHING, Stage, Step
from capdyn.kernels.histograms import lottery
from capdyn.kernels.markov import MarkovChain, stationary_distribution

Policy = Sequence[Step]  # one for each stage
LARGE = 20_000  # cells, from which moving numbers takes longer than calling Python


@dataclass(frozen=True)
class Layout:
    """What the rows and columns of a value or a distribution stand for."""

    chain: MarkovChain  # of log x
    k: np.ndarray  # the nodes of the stock, which each layer repeats
    last: np.ndarray | None  # the nodes of a second state, one for each layer
    holding: int  # the first layers, in which each firm is counted once
    layers: int
    width: int  # the ledger fills the rest
    desired: np.ndarray  # a typical stock at each productivity
    unit: float  # the stock to which the grid is anchored; it moves with prices
    unit_value: float  # in utils
    growth: float = 1.0
    rest: int = 0  # the layer of a typical firm
    fall: int = 0  # the nodes at the bottom that an idle firm could soon fall off
    last_logs: Any = None  # the knots of the second state, as its `Span` measures them
    wear: Any = None  # the waiting nodes; see `delivery`

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.chain.states), self.width

    @cached_property
    def x(self) -> np.ndarray:
        return np.exp(self.chain.states)[:, None]

    @cached_property
    def anchors(self) -> np.ndarray:
        """A typical firm's column at each productivity."""
        above = np.searchsorted(self.k, self.desired * (1 - 1e-9))  # a node lies right on the middle one
        return self.rest * len(self.k) + np.minimum(above, len(self.k) - 2)

    def by_layer(self, array: np.ndarray) -> np.ndarray:
        """A view by (productivity, layer, stock)."""
        return array[:, : self.layers * len(self.k)].reshape(len(array), self.layers, -1)

    def firms(self, mass: np.ndarray) -> np.ndarray:
        """All firms by (productivity, stock)."""
        return self.by_layer(mass)[:, : self.holding].sum(axis=1)

    def first_distribution(self) -> np.ndarray:
        mass = np.zeros(self.shape)
        mass[np.arange(len(mass)), self.anchors] = stationary_distribution(self.chain.transition)
        return mass

    def carry(self, array: np.ndarray, old: "Layout", is_mass: bool, stretch: float = 1.0) -> np.ndarray:
        """A value or a distribution on the grids of `old` moved to these, with stocks times `stretch`."""
        axes = [(old.chain.states, self.chain.states), (old.last, self.last), (stretch * old.k, self.k)]
        cells, ledger = old.by_layer(array), array[:, old.layers * len(old.k) :]
        if is_mass and self.wear is not None and old.wear is not None:
            cells = np.concatenate([cells[:, :2], lagrange(old.wear, self.wear) @ cells[:, 2:]], axis=1)
        for axis, (before, after) in enumerate(axes):
            if (
                before is None
                or after is None
                or (len(before) == len(after) and np.allclose(before, after, 1e-9, 0))
            ):
                continue
            matrix = (
                _interpolation(after, before, True).T if is_mass else _interpolation(before, after, False)
            )
            moved = np.moveaxis(cells, axis, 0)
            cells = np.moveaxis(
                (matrix @ moved.reshape(len(moved), -1)).reshape(-1, *moved.shape[1:]), 0, axis
            )
            ledger = ledger if axis else matrix @ ledger
        carried = np.zeros(self.shape)
        self.by_layer(carried)[:] = cells
        if self.width - self.layers * len(self.k) == ledger.shape[1]:
            carried[:, self.layers * len(self.k) :] = ledger
        return carried


def _interpolation(nodes: np.ndarray, points: np.ndarray, clipped: bool) -> sparse.csr_array:
    if len(nodes) == 1:
        return sparse.csr_array(np.ones((len(points), 1)))
    order = np.argsort(nodes)
    below = lottery(nodes[order], points[None])[0][0]
    left, right = order[below], order[below + 1]
    weight = (points - nodes[left]) / (nodes[right] - nodes[left])
    weight = np.clip(weight, 0, 1) if clipped else weight
    entries = np.column_stack([1 - weight, weight]).ravel(), np.column_stack([left, right]).ravel()
    return sparse.csr_array((*entries, 2 * np.arange(len(points) + 1)), shape=(len(points), len(nodes)))


class Period:
    """Values are measured from that of a typical firm of the same productivity, which changes no choice.

    Without that, iteration would converge only at the rate of the discount factor.
    """

    def __init__(self, layout: Layout, stages: Sequence[Stage], discount: float) -> None:
        self.layout, self.stages, self.discount = layout, stages, discount
        self._holding, self._anchors = (
            layout.holding * len(layout.k),
            (np.arange(layout.shape[0]), layout.anchors),
        )

    def backward(self, value: np.ndarray, now: Now, like: Policy | None = None) -> tuple[np.ndarray, Policy]:
        value, policy = self.unmeasured(value, now, like)
        return self.relative(value), policy

    def unmeasured(
        self, value: np.ndarray, now: Now, like: Policy | None = None
    ) -> tuple[np.ndarray, Policy]:
        policy = [NOTHING] * len(self.stages)
        for place in range(len(policy) - 1, -1, -1):
            value, policy[place] = self.stages[place].backward(value, now, like[place] if like else None)
        return value, policy

    def typical(self, value: np.ndarray) -> np.ndarray:
        return value[(..., *self._anchors)]

    def relative(self, value: np.ndarray) -> np.ndarray:
        value[..., : self._holding] -= self.typical(value)[..., None]
        return value


def forward(
    policy: Policy, mass: np.ndarray, totals: dict[str, Any] | None = None, seen: np.ndarray | None = None
) -> np.ndarray:
    """Next period's distribution. Aggregates are added to `totals`; `seen` keeps each cell's most mass."""
    for step in policy:
        if totals is not None:
            for name, total in step.totals(mass).items():
                totals[name] = totals.get(name, 0.0) + total
        mass, before = step.forward(mass), mass
        if seen is not None and mass is not before:
            np.maximum(seen, mass, out=seen)
    return mass


def expect(policy: Policy, outcome: np.ndarray) -> np.ndarray:
    for step in reversed(policy):
        outcome = step.expect(outcome)
    return outcome


def outcomes(policy: Policy, names: Sequence[str], shape: tuple[int, ...]) -> Mapping[str, np.ndarray]:
    """What each opening state contributes to each of the period's totals."""
    stack = np.zeros((len(names), *shape))
    for step in reversed(policy):
        stack = step.expect(stack)
        step.add_outcomes(dict(zip(names, stack, strict=True)))
    return dict(zip(names, stack, strict=True))


def rough_type(policy: Policy, cells: int) -> type[np.floating]:
    """For sums that need few digits. Single precision halves the time of large ones."""
    return np.float32 if cells >= LARGE and all(step.single_precision for step in policy) else np.float64


def lean(policy: Policy) -> Policy:
    return [step for step in (step.lean() for step in policy) if step is not NOTHING]

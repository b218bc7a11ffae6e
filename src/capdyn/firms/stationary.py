"""A population at constant prices: the fixed points of its value and of its distribution."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from capdyn.errors import DataError, SolverError
from capdyn.firms import period as steps
from capdyn.firms.amounts import Now
from capdyn.firms.declaration import Declaration
from capdyn.firms.grids import Plan, Span
from capdyn.firms.period import Layout, Period, Policy
from capdyn.kernels.memory import keep_freed_memory
from capdyn.solvers.numerics.anderson import Anderson

STEPS_PER_MIX = 6
MAX_ROUNDS, PATIENT_ROUNDS, MAX_MIXES = 120, 25, 1500
FINEST = 2e-13  # rounding allows no smaller change in values


@dataclass(frozen=True)
class Stationary:
    """It is also the `Agents` of the general solvers, with the smoothing of its choices held as it is."""

    declaration: Declaration
    plan: Plan
    period: Period
    inputs: Mapping[str, float]
    value: np.ndarray
    policy: Policy
    distribution: np.ndarray

    @property
    def layout(self) -> Layout:
        return self.period.layout

    @cached_property
    def _census(self) -> tuple[dict[str, float], np.ndarray]:
        totals, seen = dict[str, float](), self.distribution.copy()
        steps.forward(self.policy, self.distribution, totals, seen)
        return totals, seen

    @property
    def totals(self) -> dict[str, float]:
        """For each firm, and without the population's prefix."""
        return self._census[0]

    @property
    def seen(self) -> np.ndarray:
        """The most mass that each cell holds at any stage."""
        return self._census[1]

    @property
    def edge_share(self) -> float:
        return self.declaration.widened(self.plan, self.layout, self.seen)[1]

    @property
    def groups(self) -> np.ndarray:
        """The sets of columns whose mass never changes, or -1 for a column that does not count firms."""
        groups = np.full(self.layout.shape, -1)
        rows = np.arange(len(groups))[:, None, None]
        moving = bool(self.declaration.productivity.names)  # a shock can move mass between productivities
        self.layout.by_layer(groups)[:, : self.layout.holding] = 0 if moving else rows
        return groups

    def to_arrays(self) -> dict[str, Any]:
        plan = self.plan
        sizes = [plan.rows, plan.decay, plan.size_elasticity, *plan.stock, *plan.last]
        arrays = {"plan": sizes, "value": self.value, "distribution": self.distribution}
        return {self.declaration.prefix + name: array for name, array in arrays.items()}

    def backward(self, next_value: np.ndarray, inputs: Now) -> tuple[np.ndarray, Policy]:
        return self.period.backward(next_value, inputs, self.policy)

    def outputs(self, policy: Policy, inputs: Now) -> Mapping[str, np.ndarray]:
        return self.declaration.named(steps.outcomes(policy, list(self.totals), self.layout.shape))

    def forward(self, distribution: np.ndarray, policy: Policy, inputs: Now) -> np.ndarray:
        return steps.forward(policy, distribution)

    def expectation(self, next_outcome: np.ndarray, policy: Policy, inputs: Now) -> np.ndarray:
        return steps.expect(policy, next_outcome)


def restore(declaration: Declaration, plan: Plan, now: Now, arrays: Mapping[str, Any]) -> Stationary:
    """A start for `solve_firms`, from `Stationary.to_arrays` and a first plan."""
    try:
        sizes, value, mass = (
            np.array(arrays[declaration.prefix + name]) for name in ("plan", "value", "distribution")
        )
    except KeyError as error:
        raise DataError(f"The stored steady state lacks {error}; solve it again.") from None
    if len(sizes) != 9:
        raise DataError("The stored steady state was solved on other grids; solve it again.")
    rows, decay, elasticity, low, high, *last = sizes.tolist()
    plan = Plan(plan.frictions, declaration.grid, int(rows), elasticity, (low, high), Span(*last), decay)
    period = declaration.period(plan, now)
    if value.shape != period.layout.shape:
        raise DataError("The stored steady state was solved on other grids; solve it again.")
    return Stationary(declaration, plan, period, now, value, (), mass)


def solve_firms(
    declaration: Declaration, plan: Plan, now: Now, tolerance: float, start: Stationary | None = None
) -> Stationary:
    """`start` is a solution at other prices or on other grids."""
    keep_freed_memory()
    inputs = {name: now[name] for name in declaration.input_names}
    period = declaration.period(plan, inputs)
    layout = period.layout
    if start is None:
        value, mass = np.zeros(layout.shape), layout.first_distribution()
        for _ in range(3):
            value = period.backward(value, inputs)[0]
    else:
        value, mass = start.value.copy(), start.distribution
        if start.plan is not plan:
            stretch = layout.unit / start.layout.unit
            value, mass = (layout.carry(a, start.layout, a is mass, stretch) for a in (value, mass))
        layout.by_layer(value)[:] *= layout.unit_value / start.layout.unit_value
    value, policy = solve_value(period, inputs, period.relative(value), max(tolerance / 3, FINEST))
    mass = solve_distribution(layout, policy, mass, tolerance)
    return Stationary(declaration, plan, period, inputs, value, policy, mass)


def solve_value(period: Period, now: Now, value: np.ndarray, tolerance: float) -> tuple[np.ndarray, Policy]:
    """Howard's method: choose, and then sum what the gain from that choice is worth in all later periods."""
    layout, frozen = period.layout, None
    sizes = (layout.unit_value / layout.unit * layout.desired)[:, None]
    for rounds in range(MAX_ROUNDS):
        improved, policy = period.backward(value, now, frozen)
        gain, weights = improved - value, 1 / (np.abs(improved) + sizes)
        error = np.abs(gain * weights).max()
        if error < tolerance:
            return value, policy
        if not np.isfinite(error):
            raise SolverError(
                "The firms' value is not finite. Check that profit and costs are, at every stock."
            )
        if rounds == PATIENT_ROUNDS:  # the smoothing, which follows the value, may keep it from settling
            frozen = policy
        quick = steps.lean(policy)
        rough, scale = steps.rough_type(quick, value.size), error * layout.unit_value
        gain, weights = (gain / scale).astype(rough), (weights * scale).astype(rough)

        def later(change: np.ndarray) -> np.ndarray:
            for _ in range(STEPS_PER_MIX):
                change = steps.expect(quick, change)  # noqa: B023
                change *= float(period.discount)
                change += gain  # noqa: B023
            return period.relative(change)

        # Newton's method about squares the error, so the sum need be no more exact than that.
        enough = max(error * min(max(error, 1e-3), 0.03), tolerance / 4)
        value = value + scale * _settle(later, gain, weights, np.max, enough, 8)[0].astype(float)
    raise SolverError(
        f"The firms' value did not converge: its last change was {error:.2g}. Use a finer grid or a larger "
        "tolerance."
    )


def solve_distribution(layout: Layout, policy: Policy, mass: np.ndarray, tolerance: float) -> np.ndarray:
    quick, weights = steps.lean(policy), np.zeros(layout.shape)
    mean_stock = layout.firms(mass).sum(axis=0) @ layout.k
    layout.by_layer(weights)[:] = 1 + layout.k / max(mean_stock, layout.unit / 10)

    def later(mass: np.ndarray) -> np.ndarray:
        for _ in range(STEPS_PER_MIX):
            mass, before = steps.forward(quick, mass), mass
        return 0.7 * mass + 0.3 * before  # holding some back breaks the cycles of firms that move in step

    mass, error = _settle(later, mass, weights, np.sum, tolerance, MAX_MIXES)
    if not error <= tolerance:
        raise SolverError(
            f"The distribution of firms did not converge: its last change was {error:.2g}. Use a larger "
            "tolerance, or more variable productivity."
        )
    return mass


def _settle(
    step: Callable[[np.ndarray], np.ndarray],
    point: np.ndarray,
    weights: np.ndarray,
    norm: Callable[[np.ndarray], float],
    tolerance: float,
    mixes: int,
) -> tuple[np.ndarray, float]:
    anderson = Anderson(5)
    for mixed in range(mixes):
        proposal = step(point)
        residual = (proposal - point) * weights
        if not (error := norm(np.abs(residual))) > tolerance:
            return proposal if mixed else point, float(error)  # a solution comes back untouched
        point = anderson.mix(proposal, residual)
    return proposal, float(error)

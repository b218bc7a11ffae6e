"""The search for a steady state: prices that clear the markets, on grids that fit the firms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from capdyn.config.section import nearest
from capdyn.errors import ConfigError, SolverError
from capdyn.firms.declaration import Declaration
from capdyn.firms.grids import EDGE_LIMIT, Plan
from capdyn.firms.moments import MOMENTS, exact_moments
from capdyn.firms.stationary import Stationary, solve_firms
from capdyn.solvers.sequence_space_blocks import AggregateBlock
from capdyn.solvers.steady_state import find_root

ROUGH = 1e-4
MAX_PLANS = 16
STEP = 1e-3  # of differences in the unknowns, wide enough for a rough solution
UNIT = STEP / 1e-6  # `find_root` takes differences of 1e-6 near zero; in this unit they are as wide
LOG_REACH = 12.0


@dataclass
class Clearing:
    """An unknown with a positive guess is sought in logs, and so stays positive."""

    blocks: Sequence[Declaration | AggregateBlock]
    given: Mapping[str, float]
    constants: Mapping[str, float]  # those of them that never change
    guess: Mapping[str, float]
    targets: Mapping[str, float]
    firms: dict[int, Stationary] = field(default_factory=dict)  # by place among the blocks
    plans: dict[int, Plan] = field(default_factory=dict)
    slopes: np.ndarray | None = None
    steady: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.start = np.array([*self.guess.values()], dtype=float)
        self.point, self.distance = np.zeros(len(self.start)), 1.0

    def solve(self, tolerance: float) -> None:
        """From scratch, or on the `plans` if they are given."""
        if not self.plans:
            for _ in range(3):  # a range far too wide says little about where firms are
                self._clear(ROUGH)
                closer = self._fitted(coarse=True)
                if all(np.ptp(closer[n].last) >= 0.5 * np.ptp(plan.last) for n, plan in self.plans.items()):
                    break
                self.plans = closer
            self.plans = self._fitted(coarse=False)
        self._clear(tolerance)

    def _fitted(self, coarse: bool) -> dict[int, Plan]:
        return {
            place: each.declaration.fitted(
                each.plan, each.layout, each.seen, each.plan.grid if coarse else each.declaration.grid
            )
            for place, each in self.firms.items()
        }

    def _clear(self, tolerance: float) -> None:
        for _ in range(MAX_PLANS):
            try:
                self._find_prices(tolerance)
            except SolverError:
                if not self._widen():
                    raise
            else:
                if not self._widen():
                    return
        raise SolverError(
            "Firms still reach an end of their grid after many widenings. Lower their fixed costs."
        )

    def _widen(self) -> bool:
        touched = False
        for place, each in self.firms.items():
            plan, share = each.declaration.widened(each.plan, each.layout, each.seen)
            if share > EDGE_LIMIT:
                self.plans[place], touched = plan, True
        return touched

    def _gaps(self, point: np.ndarray, precision: float) -> np.ndarray:
        levels = np.where(self.start > 0, self.start * np.exp(point), self.start + point)
        steady = {**self.given, **dict(zip(self.guess, levels.tolist(), strict=True))}
        moments: dict[str, float] = {}
        for place, block in enumerate(self.blocks):
            if missing := [name for name in block.input_names if name not in steady]:
                raise ConfigError(
                    f"'{missing[0]}' is needed before it is known. Give it as an unknown, a shock or a "
                    f"parameter, or compute it in an earlier block. {nearest(missing[0], steady)}"
                )
            if isinstance(block, AggregateBlock):
                _add(steady, block.steady_outputs(steady))
                continue
            if place not in self.plans:
                self.plans[place] = block.scout(steady, self.constants)
            firms = self.firms[place] = solve_firms(
                block, self.plans[place], steady, precision, self.firms.get(place)
            )
            _add(steady, block.named(firms.totals))
            prefix = block.name and f"{block.name}_"
            if any(prefix + name in self.targets for name in MOMENTS):
                moments |= {prefix + name: value for name, value in exact_moments(firms).items()}
        self.steady, known = steady, moments | steady
        if missing := [name for name in self.targets if name not in known]:
            raise ConfigError(
                f"The target '{missing[0]}' is none of the economy's variables: {', '.join(steady)}."
            )
        return np.array([known[name] - wanted for name, wanted in self.targets.items()])

    def _find_prices(self, tolerance: float) -> None:
        """Gaps are measured by the move in the unknowns that they imply, so their units do not matter."""
        if not len(self.point):
            self._gaps(self.point, tolerance / 10)
            return
        if self.slopes is None:
            # Far from the solution the slopes, and so those units, can be far off.
            self._differentiate()
            start = self.point
            self._broyden(3e-3)
            if np.abs(self.point - start).max() > 3 * STEP:
                self._differentiate()
        self._broyden(tolerance)

    def _differentiate(self) -> None:
        gaps, moves = self._gaps(self.point, ROUGH / 100), STEP * np.eye(len(self.point))
        slopes = np.column_stack([self._gaps(self.point + move, ROUGH / 100) - gaps for move in moves]) / STEP
        if not (moved := np.abs(slopes).max(axis=1) > 0).all():
            cause = (
                "is not finite" if np.isnan(slopes).any() else f"does not depend on {', '.join(self.guess)}"
            )
            raise SolverError(
                f"No steady state: at the guess, the target '{[*self.targets][moved.argmin()]}' {cause}."
            )
        self.slopes = slopes

    def _broyden(self, tolerance: float) -> None:
        assert self.slopes is not None
        origin, sizes, first = self.point, np.abs(self.slopes).max(axis=1) / 5, True

        def residuals(values: Mapping[str, float]) -> dict[str, float]:
            nonlocal first
            point, finest = origin + UNIT * np.array([*values.values()]), tolerance / 10
            precision = max(finest, 1e-4 * min(self.distance, 1e-2))
            try:
                with np.errstate(all="ignore"):
                    gaps = self._gaps(point, precision) / sizes
                    while precision > finest and np.abs(gaps).max() < 300 * precision:
                        precision = max(finest, 1e-3 * min(np.abs(gaps).max(), precision * 10))
                        gaps = self._gaps(point, precision) / sizes
            except (ConfigError, SolverError):
                if first:
                    raise
                gaps = np.full(len(sizes), np.nan)  # the trial went too far
            first = False
            if np.isfinite(gaps).all():
                self.distance = float(np.abs(gaps).max())
            return dict(zip(self.targets, gaps.tolist(), strict=True))

        self.distance = 1.0
        try:
            root = find_root(
                residuals,
                dict.fromkeys(self.guess, 0.0),
                bounds=dict.fromkeys(self.guess, (-LOG_REACH / UNIT, LOG_REACH / UNIT)),
                jacobian=UNIT * self.slopes / sizes[:, None],
                tolerance=tolerance,
                max_steps=80,
            )
        except SolverError as error:
            if first:
                raise
            at = ", ".join(f"{name} = {self.steady[name]:.6g}" for name in self.guess)
            raise SolverError(
                f"No steady state was found. At {at} the targets {', '.join(self.targets)} are still about "
                f"{self.distance:.2g} off. Try another guess or a finer grid, or check that the targets can "
                "be met."
            ) from error
        self.point = origin + UNIT * np.array([*root.values.values()])


def _add(steady: dict[str, float], outputs: Mapping[str, float]) -> None:
    if repeated := outputs.keys() & steady.keys():
        raise ConfigError(f"'{repeated.pop()}' is defined twice; the firms' totals count too.")
    steady |= outputs

"""The search for a steady state: prices that clear the markets, on grids that fit the firms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from capdyn.errors import ConfigError, SolverError, caution
from capdyn.firms.declaration import Declaration
from capdyn.firms.doubts import doubt_ties
from capdyn.firms.grids import EDGE_LIMIT, Plan
from capdyn.firms.moments import MOMENTS, exact_moments
from capdyn.firms.stationary import Stationary, restore, solve_firms
from capdyn.kernels.threads import single_blas
from capdyn.solvers.numerics.newton import Newton
from capdyn.solvers.sequence_space.blocks import AggregateBlock

ROUGH = 1e-3
MAX_PLANS = 16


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
    stored: Mapping[str, Any] | None = None  # see `Equilibrium.to_arrays`
    steady: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.start = np.array([*self.guess.values()], dtype=float)
        self.search = Newton(self._gaps, np.zeros(len(self.start)))

    def resume(self, unknowns: Sequence[float], slopes: np.ndarray) -> None:
        """From an earlier solution. The slopes of a positive unknown are by its log."""
        if ((np.array(unknowns) > 0) == (self.start > 0)).all():
            self.start, self.search.slopes = np.array(unknowns), np.array(slopes)

    @single_blas()
    def solve(self, tolerance: float) -> None:
        """From scratch, or on the `plans` or the `stored` grids if they are given."""
        if not self.plans and self.stored is None:
            for _ in range(6):  # a second state's grid that is far too wide says little about where firms are
                self._clear(ROUGH)
                closer = self._fitted(coarse=True)
                if all(closer[n].last.scale >= 0.6 * plan.last.scale for n, plan in self.plans.items()):
                    break
                self.plans = closer
            self.plans = self._fitted(coarse=False)
        self._clear(tolerance)
        for name, level in self.steady.items():
            if not np.isfinite(level):
                caution(f"'{name}' is not finite in the steady state.")
        for each in self.firms.values():
            for doubt in each.declaration.doubts(each.plan, each.layout, each.distribution, each.inputs):
                caution(doubt)
            doubt_ties(each, bool(self.guess))

    def _fitted(self, coarse: bool) -> dict[int, Plan]:
        return {
            place: each.declaration.fitted(
                each.plan, each.layout, each.seen, each.plan.grid if coarse else each.declaration.grid
            )
            for place, each in self.firms.items()
        }

    def _clear(self, tolerance: float) -> None:
        failure = None
        for _ in range(MAX_PLANS):
            try:
                self._find_prices(tolerance)
            except SolverError as error:
                if failure or not self._widen():  # a cramped grid gets the blame only once
                    raise
                failure = error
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
                own = (
                    "" if isinstance(block, AggregateBlock) else " A firm's own variables are k, x, i and m."
                )
                raise ConfigError(
                    f"'{missing[0]}' is needed before it is known. Give it as an unknown, a shock or a "
                    f"parameter, or move the block that computes it earlier.{own} Known by then: "
                    f"{', '.join(steady) or 'nothing'}."
                )
            if hidden := [name for name in getattr(block, "defaulted", ()) if name in steady]:
                raise ConfigError(
                    f"The argument '{hidden[0]}' has a default, which hides the economy's value; drop it."
                )
            if isinstance(block, AggregateBlock):
                _add(steady, _evaluate(block, steady))
                continue
            if place not in self.plans:
                self.plans[place] = block.scout(steady, self.constants)
                if self.stored is not None:
                    self.firms[place] = restore(block, self.plans[place], steady, self.stored)
                    self.plans[place] = self.firms[place].plan
            firms = self.firms[place] = solve_firms(
                block, self.plans[place], steady, precision, self.firms.get(place)
            )
            _add(steady, block.named(firms.totals))
            if any(block.prefix + name in self.targets for name in MOMENTS):
                moments |= {block.prefix + name: value for name, value in exact_moments(firms).items()}
        self.steady, known = steady, moments | steady
        if missing := [name for name in self.targets if name not in known]:
            raise ConfigError(
                f"The target '{missing[0]}' is none of the economy's variables: {', '.join(steady)}."
            )
        self.latest = np.array([known[name] - wanted for name, wanted in self.targets.items()])
        return self.latest

    def _find_prices(self, tolerance: float) -> None:
        if not self.guess:
            self._gaps(self.search.point, min(tolerance, ROUGH / 10))
        elif not self.search.solve(tolerance):
            at = ", ".join(f"{name} = {self.steady[name]:.6g}" for name in self.guess)
            left = ", ".join(
                f"{name} is off by {gap:.2g}" for name, gap in zip(self.targets, self.latest, strict=True)
            )
            self.search.slopes = np.empty((0, 0))
            raise SolverError(
                f"No steady state was found. At {at}, {left}. Check that the targets depend on the unknowns "
                "and can be met, or try another guess or a finer grid."
            )


def _add(steady: dict[str, float], outputs: Mapping[str, float]) -> None:
    if repeated := outputs.keys() & steady.keys():
        raise ConfigError(f"'{repeated.pop()}' is defined twice; the firms' totals count too.")
    steady |= outputs


def _evaluate(block: AggregateBlock, steady: Mapping[str, float]) -> dict[str, float]:
    try:
        return block.steady_outputs(steady)
    except TypeError as error:
        raise ConfigError(
            f"The block '{block.equations.__name__}' failed on paths ({error}). Write it with NumPy."
        ) from error

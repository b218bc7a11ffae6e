"""An economy with firms: its steady state, and every method of solution from there."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from capdyn.config.section import nearest
from capdyn.errors import ConfigError
from capdyn.firms import aggregate_risk
from capdyn.firms.amounts import check
from capdyn.firms.block import FirmsBlock
from capdyn.firms.clearing import Clearing
from capdyn.firms.declaration import Declaration
from capdyn.firms.grids import Plan
from capdyn.firms.panel import Panel, simulate_panel
from capdyn.firms.paths import Paths, cells
from capdyn.firms.shocks import AR1, Process
from capdyn.firms.stationary import Stationary
from capdyn.firms.transition import State, Transition, solve_path, steady_start
from capdyn.solvers.reiter import StateSpace, solve_reiter
from capdyn.solvers.sequence_space import Economy
from capdyn.solvers.sequence_space_blocks import AggregateBlock

Surprise = AR1 | ArrayLike  # one s.d. of a process, or a path of deviations from the steady state


def equilibrium(
    blocks: Sequence[Declaration | Callable[..., Any]],
    *,
    unknowns: Mapping[str, float] | None = None,
    targets: Sequence[str] = (),
    shocks: Mapping[str, float] | None = None,
    parameters: Mapping[str, float] | None = None,
    calibrate: Sequence[str] = (),
    to: Mapping[str, float] | None = None,
    horizon: int = 200,
    tolerance: float = 1e-8,
) -> "Equilibrium":
    """Solve for the steady state.

    Parameters
    ----------
    blocks
        Firms and aggregate equations, in the order of evaluation. Equations are a function whose arguments
        name its inputs and which returns its outputs in a dictionary; it may use `lag` and `lead`.
    unknowns, targets
        A guess at each unknown, and as many outputs that are zero in equilibrium. A positive guess stays
        positive. With none, all prices are given, and marginal utility is 1 unless it is given too.
    shocks, parameters
        The steady-state values of what may move, and of what never does.
    calibrate, to
        Parameters to solve for, starting from their values, so that as many variables or plant moments take
        the values in `to`.
    horizon
        Of responses and transitions, by when all is taken to be back at the steady state.
    """
    unknowns, shocks, parameters, to = (
        dict(part or {}) for part in _mappings(unknowns, shocks, parameters, to)
    )
    targets, calibrate = (
        [names] if isinstance(names, str) else list(names) for names in (targets, calibrate)
    )
    check(tolerance, "The tolerance", 1e-11, 1e-3)
    if len(unknowns) != len(targets) or len(calibrate) != len(to):
        raise ConfigError(
            f"The unknowns {list(unknowns)} need as many targets, not {targets}, and the calibrated "
            f"parameters {calibrate} as many values in `to`, not {list(to)}."
        )
    if strangers := [name for name in calibrate if name not in parameters | shocks]:
        raise ConfigError(f"Give '{strangers[0]}' a first guess among the parameters, to calibrate it.")
    parts = [
        block if isinstance(block, Declaration | AggregateBlock) else _equations(block) for block in blocks
    ]
    if not unknowns and len(parts) == sum(isinstance(part, Declaration) for part in parts):
        parameters = ({} if "marginal_utility" in shocks else {"marginal_utility": 1.0}) | parameters
    _check_names(parts, unknowns, shocks, parameters)
    given = shocks | parameters
    clearing = Clearing(
        parts,
        given,
        {name: value for name, value in parameters.items() if name not in calibrate},
        unknowns | {name: given[name] for name in calibrate},
        dict.fromkeys(targets, 0.0) | to,
    )
    clearing.solve(tolerance)
    names = (tuple(part) for part in (unknowns, targets, shocks, parameters))
    return Equilibrium(parts, *names, clearing.steady, clearing.firms, horizon, tolerance)  # type: ignore[call-arg,arg-type]


def _mappings(*parts: Any) -> tuple[Any, ...]:
    for what, part in zip(("unknowns", "shocks", "parameters", "to"), parts, strict=True):
        if part is not None and not isinstance(part, Mapping):
            raise ConfigError(f"Give `{what}` as a dictionary of numbers by name, not {part!r}.")
        for name, value in (part or {}).items():
            check(np.nan if isinstance(value, str) else value, f"'{name}'")
    return parts


def _equations(block: Any) -> AggregateBlock:
    if not callable(block):
        raise ConfigError(f"{block!r} is neither a kind of firm nor a function of aggregates.")
    return AggregateBlock(block)


def _check_names(
    blocks: Sequence[Declaration | AggregateBlock],
    unknowns: Mapping[str, float],
    shocks: Mapping[str, float],
    parameters: Mapping[str, float],
) -> None:
    given = [*unknowns, *shocks, *parameters]
    if repeated := [name for name in given if given.count(name) > 1]:
        raise ConfigError(f"'{repeated[0]}' is given twice among the unknowns, shocks and parameters.")
    kinds = [block for block in blocks if isinstance(block, Declaration)]
    if len({kind.name for kind in kinds}) < len(kinds):
        raise ConfigError("Give each kind of firm a `name` of its own; it is the prefix of its totals.")
    for name in (name for kind in kinds for name in kind.structural_names if name not in parameters):
        raise ConfigError(f"'{name}' shapes the firms' grids, so it must be among the parameters.")


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """`steady` holds every variable by name: those given, the blocks' outputs and the firms' totals."""

    blocks: Sequence[Declaration | AggregateBlock]
    unknowns: Sequence[str]
    targets: Sequence[str]
    shocks: Sequence[str]
    parameters: Sequence[str]
    steady: Mapping[str, float]
    solved: Mapping[int, Stationary]  # by place among the blocks
    horizon: int
    tolerance: float
    _firm_blocks: dict[int, FirmsBlock] = field(default_factory=dict, repr=False)  # they keep their Jacobians

    def __repr__(self) -> str:
        return f"Equilibrium({', '.join(f'{name}={value:.6g}' for name, value in self.steady.items())})"

    def firms(self, name: str | None = None) -> Stationary:
        return self.solved[self.place(name)]

    def place(self, name: str | None) -> int:
        places = {each.declaration.name: place for place, each in self.solved.items()}
        if name is None and len(places) == 1:
            return next(iter(self.solved))
        if name not in places:
            raise ConfigError(f"Name one of the kinds of firm, {list(places)}, not {name!r}.")
        return places[name]

    def cells(self, firms: str | None = None) -> pd.DataFrame:
        """The distribution and the policy, with a row for each state; see `paths.cells`."""
        each = self.firms(firms)
        return cells(each.layout, each.policy, each.distribution)

    @cached_property
    def economy(self) -> Economy:
        """As the general solvers and the estimators take it."""
        for place, each in self.solved.items():
            self._firm_blocks.setdefault(place, FirmsBlock(each, self.tolerance))
        return Economy(
            [self._firm_blocks.get(place, block) for place, block in enumerate(self.blocks)],  # type: ignore[arg-type]
            {name: self.steady[name] for name in (*self.unknowns, *self.shocks, *self.parameters)},
            unknowns=self.unknowns,
            targets=self.targets,
            shocks=self.shocks,
            horizon=self.horizon,
        )

    def holding(self, *unknowns: str) -> "Equilibrium":
        """Partial equilibrium: these unknowns, or all, become shocks, and the targets in their places go."""
        if strangers := set(unknowns) - set(self.unknowns):
            raise ConfigError(
                f"Only the unknowns {list(self.unknowns)} can be held, not {sorted(strangers)}."
            )
        held = unknowns or self.unknowns
        kept = [pair for pair in zip(self.unknowns, self.targets, strict=True) if pair[0] not in held]
        return replace(
            self, unknowns=[a for a, _ in kept], targets=[b for _, b in kept], shocks=[*self.shocks, *held]
        )

    def changed(self, *, same_grids: bool = False, **values: float) -> "Equilibrium":
        """The steady state at other values of some parameters or shocks.

        With `same_grids` it is found faster and is smooth in them, but no friction may be switched on.
        """
        for name, value in values.items():
            if name not in (known := [*self.parameters, *self.shocks]):
                raise ConfigError(f"'{name}' is no parameter or shock. {nearest(name, known)}")
            check(value, f"'{name}'")
        return self.solved_again(
            values, {n: each.plan for n, each in self.solved.items()} if same_grids else {}
        )

    def solved_again(self, values: Mapping[str, float], plans: Mapping[int, Plan]) -> "Equilibrium":
        given = {name: values.get(name, self.steady[name]) for name in (*self.shocks, *self.parameters)}
        constants, guess = (
            {name: (dict(self.steady) | given)[name] for name in names}
            for names in (self.parameters, self.unknowns)
        )
        for place, plan in plans.items():
            if any(
                cost not in plan.frictions and not cost.is_off(constants)
                for cost in self.solved[place].declaration.costs
            ):
                raise ConfigError(
                    "These values switch a friction on, which needs new grids: drop same_grids."
                )
        firms = dict(self.solved) if plans else {}
        clearing = Clearing(
            self.blocks, given, constants, guess, dict.fromkeys(self.targets, 0.0), firms, dict(plans)
        )
        clearing.solve(self.tolerance)
        return replace(self, steady=clearing.steady, solved=clearing.firms, _firm_blocks={})

    def shock_paths(self, shocks: Mapping[str, Surprise]) -> dict[str, np.ndarray]:
        """Deviations over the whole horizon. An `AR1` is relative to a steady state that is not zero."""
        paths = {}
        for name, shock in shocks.items():
            if name not in self.shocks:
                raise ConfigError(f"'{name}' is not among the shocks. {nearest(name, self.shocks)}")
            if isinstance(shock, AR1):
                rho, sigma = (self.steady.get(part, part) for part in (shock.rho, shock.sigma))  # type: ignore[arg-type]
                shock = (self.steady[name] or 1.0) * sigma * rho ** np.arange(self.horizon)
            path = np.asarray(shock, dtype=float)
            if path.ndim != 1 or len(path) > self.horizon or not np.isfinite(path).all():
                raise ConfigError(
                    f"Give '{name}' as an AR1, or as a list of at most {self.horizon} finite deviations "
                    "from its steady state. For a permanent change use `changed`, and a transition from "
                    "the old economy."
                )
            paths[name] = np.pad(path, (0, self.horizon - len(path)))
        return paths

    def response(self, **shocks: Surprise) -> Paths:
        """To first order, from the firms' Jacobians."""
        changes = self.economy.linear_response(self.shock_paths(shocks))
        return Paths(changes, self.steady, tuple(self.economy.notes))

    def transition(
        self,
        *,
        start: "Equilibrium | State | None" = None,
        tolerance: float = 1e-7,
        **shocks: Surprise,
    ) -> Transition:
        """The nonlinear path to this steady state, under perfect foresight.

        It starts from the steady state of another economy, from a date of another transition (`at`), from any
        distribution (`state`), or else from here.
        """
        begin = start.state() if isinstance(start, Equilibrium) else start
        return solve_path(self, self.shock_paths(shocks), begin, tolerance)

    def state(self, mass: ArrayLike | None = None, firms: str | None = None) -> State:
        """The steady state as a start; or with another `mass` for each row of `cells`, none of it waiting."""
        return steady_start(self, mass, firms)

    def reiter(self, **persistence: float) -> StateSpace:
        """The first-order solution in state space. Shocks that are left out stay at their steady state."""
        if strangers := persistence.keys() - set(self.shocks):
            raise ConfigError(f"'{strangers.pop()}' is not among the shocks {list(self.shocks)}.")
        others = [name for name in self.shocks if name not in persistence]
        economy = replace(self, shocks=[*persistence], parameters=[*self.parameters, *others]).economy
        return solve_reiter(economy, persistence)

    def krusell_smith(self, shocks: Mapping[str, Process], **options: Any) -> "aggregate_risk.Risky":
        """With aggregate risk; see `aggregate_risk.solve` for the options."""
        return aggregate_risk.solve(self, shocks, **options)

    def panel(
        self, count: int = 10_000, years: int = 25, *, seed: int = 0, firms: str | None = None, **options: Any
    ) -> Panel:
        """Simulated firms in the steady state; see `panel.simulate_panel` for the options."""
        return simulate_panel(self.firms(firms), count, years, seed, **options)

"""An economy with firms: its steady state, and every method of solution from there."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from capdyn.cautions import gathered
from capdyn.config.section import nearest
from capdyn.deferred import pd
from capdyn.errors import ConfigError, caution
from capdyn.firms import aggregate_risk
from capdyn.firms.amounts import check_number
from capdyn.firms.block import FirmsBlock
from capdyn.firms.clearing import Clearing
from capdyn.firms.costs import Fixed
from capdyn.firms.declaration import Declaration
from capdyn.firms.grids import Plan
from capdyn.firms.panel import Panel, simulate_panel, valuation
from capdyn.firms.paths import Paths, cells
from capdyn.firms.shocks import AR1, Process
from capdyn.firms.stages import Sample
from capdyn.firms.stationary import Stationary
from capdyn.firms.transition import State, Transition, solve_path, steady_start
from capdyn.shown import Shown
from capdyn.solvers.reiter.state_space import StateSpace, solve_reiter
from capdyn.solvers.sequence_space.blocks import AggregateBlock
from capdyn.solvers.sequence_space.economy import Economy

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
    stored: Mapping[str, Any] | None = None,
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
    stored
        `to_arrays()` of the same economy or a near one, whose grids and solution are then the start.
    """
    unknowns, shocks, parameters, to = (
        dict(part or {}) for part in _mappings(unknowns, shocks, parameters, to)
    )
    if isinstance(targets, Mapping) or not isinstance(blocks, Sequence) or not blocks:
        raise ConfigError(
            "Give the blocks as a list, and the targets as a list of the names of what must be zero."
        )
    targets, calibrate = (
        [names] if isinstance(names, str) else list(names) for names in (targets, calibrate)
    )
    check_number(tolerance, "The tolerance", 1e-11, 1e-3)
    if not isinstance(horizon, int | np.integer) or horizon < 2:
        raise ConfigError(f"The horizon must be a whole number of at least 2 periods, not {horizon!r}.")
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
    for name in (*unknowns, *calibrate):
        _check_used(parts, name)
    constants = {name: value for name, value in parameters.items() if name not in calibrate}
    guess = unknowns | {name: given[name] for name in calibrate}
    clearing = Clearing(parts, given, constants, guess, dict.fromkeys(targets, 0.0) | to, stored=stored)
    if stored is not None and not calibrate and np.shape(stored.get("unknowns", 0)) == (len(unknowns),):
        clearing.resume(stored["unknowns"], stored["slopes"])
    with gathered() as notes:
        clearing.solve(tolerance)
    slopes = clearing.search.slopes[: len(targets), : len(targets)]
    return Equilibrium(
        parts,
        [*unknowns],
        targets,
        [*shocks],
        [*parameters],
        clearing.steady,
        clearing.firms,
        slopes,
        horizon,
        tolerance,
        tuple(notes),
    )


def _mappings(*parts: Any) -> tuple[Any, ...]:
    for what, part in zip(("unknowns", "shocks", "parameters", "to"), parts, strict=True):
        if part is not None and not isinstance(part, Mapping):
            raise ConfigError(f"Give `{what}` as a dictionary of numbers by name, not {part!r}.")
        for name, value in (part or {}).items():
            check_number(value, f"'{name}'")
    return parts


def _equations(block: Any) -> AggregateBlock:
    if not callable(block):
        raise ConfigError(f"{block!r} is neither a kind of firm nor a function of aggregates.")
    return AggregateBlock(block)


def _check_used(blocks: Sequence[Declaration | AggregateBlock], name: str) -> None:
    if not any(name in block.input_names for block in blocks):
        raise ConfigError(f"No block depends on '{name}', so it can have no effect. Check its spelling.")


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
class Equilibrium(Shown):
    """`steady` holds every variable by name: those given, the blocks' outputs and the firms' totals."""

    blocks: Sequence[Declaration | AggregateBlock]
    unknowns: Sequence[str]
    targets: Sequence[str]
    shocks: Sequence[str]
    parameters: Sequence[str]
    steady: Mapping[str, float]
    solved: Mapping[int, Stationary]  # by place among the blocks
    slopes: np.ndarray  # roughly, of the steady state's targets by its unknowns
    horizon: int
    tolerance: float
    notes: Sequence[str] = ()  # the warnings about the steady state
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

    def cells(self, firms: str | None = None) -> "pd.DataFrame":
        """The distribution, the policy and the `value` in goods, by state; see `paths.cells`."""
        each = self.firms(firms)
        table = cells(each.layout, each.policy, each.distribution)
        row = np.repeat(np.arange(len(each.value)), len(table) // len(each.value))
        k, none = table["k"].to_numpy(), np.zeros(len(table))
        free = Sample(row, k, table["last"].to_numpy() if "last" in table else none, none > 0, none, none)
        return table.assign(value=valuation(each)(free))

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
            _check_used(self.blocks, name)
            check_number(value, f"'{name}'")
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
        if plans and len(self.slopes) == len(guess):
            clearing.resume([*guess.values()], self.slopes)
        with gathered() as notes:
            clearing.solve(self.tolerance)
        return replace(
            self,
            steady=clearing.steady,
            solved=clearing.firms,
            slopes=clearing.search.slopes,
            notes=tuple(notes),
            _firm_blocks={},
        )

    def to_arrays(self) -> dict[str, Any]:
        """For `write_arrays`, and for the argument `stored`."""
        arrays = {"unknowns": [self.steady[name] for name in self.unknowns], "slopes": self.slopes}
        return arrays | {
            name: array for each in self.solved.values() for name, array in each.to_arrays().items()
        }

    def shock_paths(self, shocks: Mapping[str, Surprise]) -> dict[str, np.ndarray]:
        """Deviations over the whole horizon. An `AR1` is relative to a steady state that is not zero."""
        paths = {}
        for name, shock in shocks.items():
            if name not in self.shocks:
                raise ConfigError(f"'{name}' is not among the shocks. {nearest(name, self.shocks)}")
            _check_used(self.blocks, name)
            if isinstance(shock, AR1):
                rho, sigma = shock.levels(self.steady)
                shock = (self.steady[name] or 1.0) * sigma * rho ** np.arange(self.horizon)
            try:
                path = np.asarray(shock, dtype=float)
            except (TypeError, ValueError):
                path = np.empty(())
            if path.ndim != 1 or len(path) > self.horizon or not np.isfinite(path).all():
                raise ConfigError(
                    f"Give '{name}' as an AR1, or as a list of at most {self.horizon} finite deviations "
                    "from its steady state. For a permanent change use `changed`, and a transition from "
                    "the old economy."
                )
            if len(path) > 1 and (np.abs(path - self.steady[name]) < abs(self.steady[name]) / 4).all():
                caution(
                    f"The path of '{name}' looks like levels, but is taken as deviations from "
                    f"{self.steady[name]:g}."
                )
            paths[name] = np.pad(path, (0, self.horizon - len(path)))
        return paths

    def response(self, **shocks: Surprise) -> Paths:
        """To first order, from the firms' Jacobians."""
        for each in self.solved.values():
            for cost in each.declaration.costs:
                if isinstance(cost, Fixed) and cost.size in shocks and self.steady[cost.size] == 0:  # type: ignore[index]
                    raise ConfigError(
                        f"A fixed cost has no derivative at zero; use `transition` for '{cost.size}'."
                    )
        with gathered() as notes:
            changes = self.economy.linear_response(self.shock_paths(shocks))
        return Paths(changes, self.steady, tuple(dict.fromkeys([*self.notes, *self.economy.notes, *notes])))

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
        check_number(tolerance, "The tolerance", 1e-13, 1)
        with gathered() as notes:
            found = solve_path(self, self.shock_paths(shocks), begin, tolerance)
        return replace(found, notes=tuple(dict.fromkeys([*self.notes, *found.notes, *notes])))

    def state(self, mass: ArrayLike | None = None, firms: str | None = None) -> State:
        """The steady state as a start; or with another `mass` for each row of `cells`, none of it waiting."""
        return steady_start(self, mass, firms)

    def reiter(self, **persistence: float | AR1) -> StateSpace:
        """The first-order solution in state space. Shocks that are left out stay at their steady state."""
        if strangers := persistence.keys() - set(self.shocks):
            raise ConfigError(f"'{strangers.pop()}' is not among the shocks {list(self.shocks)}.")
        others = [name for name in self.shocks if name not in persistence]
        economy = replace(self, shocks=[*persistence], parameters=[*self.parameters, *others]).economy
        rhos = {
            name: rho.levels(self.steady)[0] if isinstance(rho, AR1) else rho
            for name, rho in persistence.items()
        }
        return solve_reiter(economy, rhos)

    def krusell_smith(self, shocks: Mapping[str, Process], **options: Any) -> "aggregate_risk.Risky":
        """With aggregate risk; see `aggregate_risk.solve` for the options."""
        return aggregate_risk.solve(self, shocks, **options)

    def panel(
        self, count: int = 10_000, years: int = 25, *, seed: int = 0, firms: str | None = None, **options: Any
    ) -> Panel:
        """Simulated firms in the steady state; see `panel.simulate_panel` for the options."""
        return simulate_panel(self.firms(firms), count, years, seed, **options)

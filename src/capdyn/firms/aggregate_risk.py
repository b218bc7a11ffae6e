"""An economy with firms under aggregate risk, by the method of Krusell and Smith."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from capdyn.config.section import nearest
from capdyn.errors import ConfigError, SolverError, caution
from capdyn.firms.doubts import doubt_forecasts
from capdyn.firms.grids import EDGE_LIMIT
from capdyn.firms.paths import Paths
from capdyn.firms.risky_model import RiskyModel
from capdyn.firms.shocks import AR1, Chain, Process
from capdyn.kernels.markov import MarkovChain, simulate_chain
from capdyn.kernels.threads import single_blas
from capdyn.shown import Shown
from capdyn.solvers.krusell_smith.equilibrium import KrusellSmith, solve_krusell_smith
from capdyn.solvers.krusell_smith.rules import DenHaan, Rules, Term, den_haan, pooled_terms
from capdyn.solvers.krusell_smith.simulation import History
from capdyn.solvers.sequence_space.blocks import AggregateBlock

if TYPE_CHECKING:
    from capdyn.firms.equilibrium import Equilibrium

MAX_VALUES = 20_000_000  # aggregate states x points of the moments' grid x the firms' states
MAX_WIDENINGS = 4
TOUCHING = 100 * EDGE_LIMIT  # at the worst date of a long simulation


@dataclass(frozen=True)
class Risk:
    """A chain for the log of each shock, and their product."""

    chains: Mapping[str, MarkovChain]
    states: np.ndarray  # a column for each shock
    transition: np.ndarray

    @classmethod
    def of(cls, chains: Mapping[str, MarkovChain]) -> "Risk":
        grids = np.meshgrid(*(chain.states for chain in chains.values()), indexing="ij")
        transition = reduce(np.kron, (chain.transition for chain in chains.values()))
        return cls(chains, np.column_stack([grid.ravel() for grid in grids]), transition)

    def draw(self, periods: int, seed: Any) -> np.ndarray:
        return simulate_chain(self.transition, len(self.states) // 2, periods, np.random.default_rng(seed))

    def weights(self, logs: Mapping[str, np.ndarray], periods: int) -> np.ndarray:
        """By date, the weights on the states that interpolate these shocks; the others stay at zero."""
        from scipy.interpolate import CubicSpline  # slow to import

        weights = np.ones((periods, 1))
        for name, (nodes, _) in self.chains.items():
            if len(nodes) > 1:
                order = np.argsort(nodes)
                each = CubicSpline(nodes[order], np.eye(len(nodes))[order])(logs.get(name, np.zeros(periods)))
                weights = (weights[:, :, None] * each[:, None]).reshape(periods, -1)
        return np.where(np.abs(weights) < 1e-14, 0.0, weights)


Terms = Callable[[Risk, np.ndarray], Sequence[Term] | Mapping[str, Sequence[Term]]]


@dataclass(frozen=True)
class Risky(Shown):
    economy: "Equilibrium"  # without risk, on the same grids
    processes: Mapping[str, Process]
    risk: Risk
    model: RiskyModel
    solution: KrusellSmith
    burn_in: int
    seed: int

    @property
    def rules(self) -> Rules:
        return self.solution.rules

    @single_blas()
    def history(self, states: np.ndarray, start: Any = None, plants: bool = False) -> History:
        """Along the index of the state at each date, or along `risk.weights`.

        With `plants`, its `aggregates` include each date's moments of investment rates, or of orders.
        """
        self.model.watch_plants = plants
        history = self.solution.simulate(states, start)
        if _wider(self.economy, self.model):
            caution("In this simulation firms reach an end of their grid. Give their Grid more room.")
        return history

    def levels(self, history: History) -> Paths:
        steady, periods = self.economy.steady, len(history.log_prices)
        levels = {name: np.full(periods, level) for name, level in steady.items()} | history.aggregates
        for block in self.economy.blocks:
            if isinstance(block, AggregateBlock):
                levels |= block.paths(levels, steady)
        return Paths({name: levels[name] - level for name, level in steady.items()}, steady)

    def simulate(self, periods: int = 1000, seed: int | None = None) -> Paths:
        """Every aggregate on fresh shocks, after the burn-in."""
        states = self.risk.draw(self.burn_in + periods, [self.seed if seed is None else seed, 1])
        levels = self.levels(self.history(states))
        return Paths({name: path[self.burn_in :] for name, path in levels.changes.items()}, levels.steady)

    def den_haan(self, periods: int = 1000) -> DenHaan:
        """Gaps in logs between a fresh simulation and the rules left to themselves (Den Haan, 2010)."""
        states = self.risk.draw(self.burn_in + periods, [self.seed, 1])
        history = self.history(states)
        return den_haan(self.rules, states, history.log_moments, history.log_prices, self.burn_in)

    def response(
        self, shock: str, size: float | None = None, periods: int = 40, start: Any = None, logs: bool = False
    ) -> Paths:
        """The gap between paths with and without one innovation in logs, by default of one s.d.

        Between the chain's nodes expectations are interpolated. An innovation beyond its last node is cut to
        that node, and the response is scaled up again. `start` is the `distribution` that ends a `history`.
        With `logs`, its `percent` are differences in logs.
        """
        process, steady = self.processes.get(shock), self.economy.steady
        if not isinstance(process, AR1) or len(nodes := self.risk.chains[shock].states) == 1:
            raise ConfigError(
                f"A response needs a shock that is an AR1 with a variance, which '{shock}' is not."
            )
        rho, sigma = process.levels(steady)
        size = sigma if size is None else size
        first = np.clip(size, nodes[0], nodes[-1])
        shocked, calm = (
            self.levels(
                self.history(self.risk.weights({shock: impact * rho ** np.arange(periods)}, periods), start)
            )
            for impact in (first, 0.0)
        )
        gaps = relative_gap(shocked, calm, size / first if first else 1.0, logs)
        path = (steady[shock] or 1.0) * size * rho ** np.arange(self.economy.horizon)
        watched = {name: gaps.changes[name] for name in (self.rules.moments[0], *self.rules.prices)}
        doubt_forecasts(shock, watched, self.economy.economy.first_order({shock: path}))
        return gaps


def relative_gap(shocked: Mapping[str, np.ndarray], calm: Paths, scale: float, logs: bool = False) -> Paths:
    """In proportion to the calm path, wherever that stays near the steady state."""
    changes = {}
    for name, level in calm.steady.items():
        changes[name] = scale * (shocked[name] - calm[name])
        if np.abs(calm.changes[name]).max() < abs(level) / 2:
            with np.errstate(invalid="ignore", divide="ignore"):  # what changes sign has no logarithm
                ratio = shocked[name] / calm[name]
                changes[name] = scale * level * (np.log(ratio) if logs else ratio - 1)
    return Paths(changes, calm.steady)


@single_blas()
def solve(
    economy: "Equilibrium",
    shocks: Mapping[str, Process],
    *,
    moments: Sequence[str] = ("capital",),
    degree: int = 1,
    terms: Terms | None = None,
    periods: int = 1000,
    burn_in: int = 100,
    nodes: int = 3,
    tolerance: float = 1e-5,
    clearing_tolerance: float = 1e-7,
    seed: int = 0,
) -> Risky:
    """Find the forecast rules, starting from those that fit the linear solution.

    Parameters
    ----------
    shocks
        A process for the log of each, relative to its steady state; or for its level, if that is zero.
    moments
        The variables that firms track. Each must be positive and known at the start of a period: a total that
        involves no price, or the `lag` of anything.
    degree, terms
        The rules are a polynomial in the log moments and the shocks. Or `terms(risk, visits)` lists the
        `Term`s of every rule, or of each by name, given how often the simulation visits each state.
    nodes
        For each moment, at which values are computed.
    """
    _check(economy, shocks, moments)
    risk = Risk.of({name: process.discretise(economy.steady) for name, process in shocks.items()})
    states = risk.draw(periods, [seed, 0])
    if len(np.unique(states[burn_in:])) < min(3, max(len(risk.states), 2)):
        raise ConfigError(
            "Krusell-Smith needs aggregate shocks that move. Raise their variance, nodes or periods."
        )
    names = [*moments, *economy.unknowns]
    pooled = pooled_terms(moments, dict(zip(shocks, risk.states.T, strict=True)), degree)
    chosen = terms(risk, np.bincount(states[burn_in:], minlength=len(risk.states))) if terms else pooled
    guess = _linear_rules(
        economy,
        risk,
        states,
        moments,
        chosen if isinstance(chosen, Mapping) else dict.fromkeys(names, chosen),
    )
    options: dict[str, Any] = {"burn_in": burn_in, "nodes": nodes}
    options |= {"tolerance": tolerance, "clearing_tolerance": clearing_tolerance}
    for _ in range(MAX_WIDENINGS):
        model = RiskyModel(economy, list(shocks), moments)
        model.check(risk.states)
        if (size := len(risk.states) * nodes ** len(moments) * model.value.size) > MAX_VALUES:
            raise ConfigError(
                f"Krusell-Smith would need {size:,} values; the limit is {MAX_VALUES:,}. Use a coarser "
                "grid, or fewer nodes for the shocks or the moments."
            )
        problem = partial(solve_krusell_smith, model, guess, risk.states, risk.transition, states, **options)
        try:
            try:
                solution = problem(damping=1.0, foresight=_foresight(economy, moments))
            except SolverError:  # plain steps are slower and surer
                solution = problem()
        except SolverError:
            if not (plans := _wider(economy, model)):
                raise
        else:
            if not (plans := _wider(economy, model)):
                return Risky(economy, shocks, risk, model, solution, burn_in, seed)
            guess = solution.rules
        economy = economy.solved_again({}, plans)
    raise SolverError("Under aggregate risk firms keep reaching an end of their grid. Use smaller shocks.")


def _check(economy: "Equilibrium", shocks: Mapping[str, Process], moments: Sequence[str]) -> None:
    if (
        not isinstance(shocks, Mapping)
        or not shocks
        or not all(isinstance(p, AR1 | Chain) for p in shocks.values())
    ):
        raise ConfigError(
            f"Give the shocks as a dictionary with an AR1 or a Chain for some of {list(economy.shocks)}."
        )
    if strangers := shocks.keys() - set(economy.shocks):
        raise ConfigError(f"'{strangers.pop()}' is not among the shocks {list(economy.shocks)}.")
    if not economy.unknowns or isinstance(moments, str):
        raise ConfigError("Krusell-Smith needs a market to clear, and a list of moments.")
    for name in (*moments, *economy.unknowns):
        if name not in economy.steady:
            raise ConfigError(f"The moment '{name}' is no variable. {nearest(name, economy.steady)}")
        if not economy.steady[name] > 0:
            raise ConfigError(
                f"Forecast rules are in logs, so '{name}' must be positive in the steady state."
            )


def _wider(economy: "Equilibrium", model: RiskyModel) -> dict[int, Any]:
    pairs = zip(economy.solved.items(), model.seen, strict=True)
    checked = {place: each.declaration.widened(each.plan, each.layout, seen) for (place, each), seen in pairs}
    return (
        {n: plan for n, (plan, _) in checked.items()}
        if any(s > TOUCHING for _, s in checked.values())
        else {}
    )


def _foresight(economy: "Equilibrium", moments: Sequence[str]) -> np.ndarray:
    """See `solve_krusell_smith`. Today's prices move so as to clear today's markets."""
    linear, shape = economy.economy, (-1, economy.horizon, len(economy.unknowns), economy.horizon)
    prices, levels = (
        np.array([economy.steady[name] for name in each]) for each in (economy.unknowns, moments)
    )
    excess = np.moveaxis(linear.target_jacobian.reshape(shape)[:, 0], -1, 0) * prices  # lead, target, price
    ahead = np.moveaxis(linear.by_unknowns(moments).reshape(shape)[:, 1], -1, 0) * prices / levels[:, None]
    today = -np.linalg.pinv(excess[0]) @ excess[1:]
    return np.concatenate([ahead[1:] + ahead[0] @ today, today], axis=1)


def _linear_rules(
    economy: "Equilibrium",
    risk: Risk,
    states: np.ndarray,
    moments: Sequence[str],
    terms: Mapping[str, Sequence[Term]],
) -> Rules:
    """Rules fitted to the linear solution along the same shocks."""
    steady, names = economy.steady, [*moments, *economy.unknowns]
    logs = np.tile(np.log([steady[name] for name in names]), (len(states) + 1, 1))
    for (shock, chain), path in zip(risk.chains.items(), risk.states[states].T, strict=True):
        if len(chain.states) == 1:
            continue
        expected, weights = (
            chain.transition @ chain.states,
            np.exp(-2 * (chain.states / chain.states.std()) ** 2),
        )
        rho = float(weights @ (expected * chain.states) / (weights @ chain.states**2))
        response = economy.economy.first_order(
            {shock: (steady[shock] or 1.0) * rho ** np.arange(economy.horizon)}
        )
        for column, name in enumerate(names):
            relative = response[name] / steady[name]
            if name in moments and abs(relative[0]) > 1e-6 * (1 + np.abs(relative).max()):
                raise ConfigError(
                    f"The moment '{name}' moves with today's '{shock}', so it is not known in advance."
                )
            logs[:, column] += np.convolve(path - rho * np.append(0.0, path[:-1]), relative)[: len(logs)]
    known, shocks = logs[:-1, : len(moments)], dict(zip(risk.chains, risk.states.T, strict=True))
    sample = states, known, np.column_stack([logs[1:, : len(moments)], logs[:-1, len(moments) :]])
    linear = Rules.fit(
        moments, economy.unknowns, dict.fromkeys(names, pooled_terms(moments, shocks)), *sample
    )
    return linear.recast(terms, known[::10]).refit(*sample)

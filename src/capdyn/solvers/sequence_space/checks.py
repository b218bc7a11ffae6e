"""Checks that a population's methods and steady state are what the solvers take them to be.

Each costs a few periods of the agents' problem. Gaps in aggregates are measured against the sum of the
absolute contributions to them, so that units do not matter.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

import numpy as np

from capdyn.errors import CapdynError, ConfigError, SolverError, caution
from capdyn.solvers.sequence_space.news import Agents, aggregate, input_scale

DOUBTFUL_DRIFT, WRONG_DRIFT = 1e-4, 1e-2  # in one period, from a supposed steady state
DOUBTFUL_ADJOINT, WRONG_ADJOINT = 1e-6, 1e-3
DOUBTFUL_SLOPE = 0.05  # relative gap between two measures of a derivative
FAINT_ELASTICITY = 1e-3  # smaller gaps may be rounding, or the tolerance of the agents' own search
FAR, BISECTIONS = 1e-2, 16  # jumps are looked for within this relative change in the inputs
NEXT_PERIOD = 0.5  # the share of that change that lasts a second period


def check_shapes(agents: Agents, outcomes: Mapping[str, np.ndarray], value: np.ndarray) -> None:
    shape = np.shape(agents.distribution)
    if not isinstance(outcomes, Mapping):
        raise ConfigError("The agents' `outputs` must return a dictionary of arrays by name.")
    for name, outcome in outcomes.items():
        if np.squeeze(outcome).shape != np.squeeze(agents.distribution).shape and (
            np.size(outcome) != np.size(agents.distribution) or np.ndim(outcome) == len(shape)
        ):
            raise ConfigError(
                f"The agents' output '{name}' has shape {np.shape(outcome)}, but their distribution {shape}."
            )
    if np.shape(value) != np.shape(agents.value):
        raise ConfigError(
            f"The agents' `backward` gives a value of shape {np.shape(value)}, not {np.shape(agents.value)}."
        )


def check_fixed_points(agents: Agents, strict: bool) -> None:
    """Unless `strict`, a drift is only a warning: a transition may start from another distribution."""
    inputs, mass = agents.inputs, agents.distribution
    value, policy = agents.backward(agents.value, inputs)
    following, total = agents.forward(mass, policy, inputs), np.abs(mass).sum()
    if np.shape(following) != np.shape(mass):
        raise ConfigError(f"The agents' `forward` returns shape {np.shape(following)}, not {np.shape(mass)}.")
    if not 0 < total < np.inf or not np.isfinite(following).all():
        raise SolverError("The agents' distribution is empty, or not finite before or after `forward`.")

    # A value may drift by a constant that moves no choice, so it is judged by what the agents then do.
    later = agents.backward(value, inputs)[1]
    outcomes, again = agents.outputs(policy, inputs), agents.outputs(later, inputs)
    moved = agents.forward(mass, later, inputs) - following
    changes = {
        name: abs(np.vdot(again[name], mass) - np.vdot(outcome, mass)) + abs(np.vdot(outcome, moved))
        for name, outcome in outcomes.items()
    }
    drifts = {name: changes[name] / size for name, size in output_sizes(agents, outcomes).items()}
    worst = max(drifts, key=drifts.__getitem__)
    _judge(
        drifts[worst] > DOUBTFUL_DRIFT,
        strict and drifts[worst] > WRONG_DRIFT * 10,
        f"The agents' value is not stationary: one more step of `backward` changes '{worst}' by "
        f"{drifts[worst]:.2g} of its size. Iterate it for longer at the steady state's inputs.",
    )

    drift = np.abs(following - mass).sum() / total
    _judge(
        drift > DOUBTFUL_DRIFT,
        strict and drift > WRONG_DRIFT,
        f"The agents' distribution is not stationary: one step of `forward` moves {drift:.2g} of its mass. "
        "Iterate it for longer at the steady state's policy, and check that `forward` loses no mass.",
    )


def output_sizes(agents: Agents, outcomes: Mapping[str, np.ndarray]) -> dict[str, float]:
    """An output that almost nobody adds to is measured against what some could add."""
    mass = np.abs(agents.distribution)
    return {
        name: float(np.vdot(np.abs(outcome), mass) + 1e-6 * np.abs(outcome).mean() * mass.sum()) or np.inf
        for name, outcome in outcomes.items()
    }


def check_adjoint(agents: Agents) -> None:
    """The mean of any outcome after `forward` is that of its `expectation` before."""
    inputs, mass = agents.inputs, agents.distribution
    policy = agents.backward(agents.value, inputs)[1]
    outcome, shares = np.random.default_rng(0).uniform(-0.5, 0.5, (2, *mass.shape))
    # A change that adds no mass is fair to a `forward` that has entrants or that normalises.
    change = mass * shares - np.abs(mass) * (np.vdot(mass, shares) / np.abs(mass).sum())
    moved = agents.forward(mass + change, policy, inputs) - agents.forward(mass, policy, inputs)
    expected = agents.expectation(outcome, policy, inputs)
    if np.shape(expected) != mass.shape:
        raise ConfigError(f"The agents' `expectation` returns shape {np.shape(expected)}, not {mass.shape}.")
    scale = max(np.linalg.norm(change), 1e-6 * np.linalg.norm(mass))
    gap = abs(np.vdot(outcome, moved) - np.vdot(expected, change)) / scale
    _judge(
        not gap <= DOUBTFUL_ADJOINT,
        not gap <= WRONG_ADJOINT,
        f"The agents' `expectation` is not the adjoint of `forward` (relative gap {gap:.2g}). It must take "
        "the same steps, transposed and in reverse order, and must not discount.",
    )


def check_smooth(agents: Agents, names: Sequence[str], step: float) -> None:
    """Derivatives must not depend on the step. A choice among a grid's nodes stands still, then jumps."""
    with suppress(CapdynError), np.errstate(all="ignore"):  # the agents may refuse distant inputs
        trial = _Trial(agents, names)
        slope = trial.slope(step)
        output = trial.disagreement(slope, trial.slope(step / 4)) or trial.jump(slope)
        if output:
            caution(
                f"The agents' choices are not smooth in {list(names)}: the derivative of '{output}' depends "
                "on the step, so linear responses may be far off. This happens when a choice is the best "
                "node of a grid, or is found to a loose tolerance. Choose between the nodes, by "
                "interpolation or a first-order condition."
            )


def check_linearisation(
    agents: Agents, jacobians: Mapping[str, Mapping[str, np.ndarray]], names: Sequence[str]
) -> None:
    """Supplied derivatives must match finite differences, wherever those are reliable."""
    with suppress(CapdynError), np.errstate(all="ignore"):
        trial = _Trial(agents, names)
        if not set(trial.sizes) <= set(jacobians):
            return
        lasting = np.array([1.0, NEXT_PERIOD])
        supplied = [
            sum(jacobians[output][name][:2, :2] @ lasting * move for name, move in trial.moves.items()) / size
            for output, size in trial.sizes.items()
        ]
        slope = trial.slope(1e-6)
        output = trial.disagreement(slope, np.transpose(supplied))
        if output and not trial.disagreement(slope, trial.slope(1e-5)):
            caution(
                f"The supplied linearisation does not match the agents: its first derivatives of '{output}' "
                f"differ from finite differences by over {DOUBTFUL_SLOPE:.0%}. Check `news` and `effects`."
            )


class _Trial:
    """Two periods of aggregates, by date and output, after all the inputs move together."""

    def __init__(self, agents: Agents, names: Sequence[str]) -> None:
        self.agents = agents
        # Unlike weights keep the inputs' effects from cancelling.
        self.moves = {name: input_scale(agents, name) * (-0.6) ** (n % 4) for n, name in enumerate(names)}
        policy = agents.backward(agents.value, agents.inputs)[1]
        self.sizes = output_sizes(agents, agents.outputs(policy, agents.inputs))

    def at(self, distance: float) -> np.ndarray:
        agents = self.agents
        today, tomorrow = (
            {name: level + share * self.moves.get(name, 0.0) for name, level in agents.inputs.items()}
            for share in (distance, NEXT_PERIOD * distance)
        )
        value, later = agents.backward(agents.value, tomorrow)
        policy = agents.backward(value, today)[1]
        first = aggregate(agents, agents.distribution, policy, today)
        second = aggregate(agents, agents.forward(agents.distribution, policy, today), later, tomorrow)
        return np.array(
            [[totals[name] / size for name, size in self.sizes.items()] for totals in (first, second)]
        )

    def slope(self, step: float) -> np.ndarray:
        return (self.at(step) - self.at(-step)) / (2 * step)

    def disagreement(self, slope: np.ndarray, other: np.ndarray) -> str | None:
        excess = np.abs(slope - other).max(axis=0) - DOUBTFUL_SLOPE * np.abs(slope).max(axis=0)
        return list(self.sizes)[excess.argmax()] if excess.max() > FAINT_ELASTICITY else None

    def jump(self, slope: np.ndarray) -> str | None:
        """The output that is furthest from linear, if a jump is the reason."""
        ends = [self.at(distance) - distance * slope for distance in (-FAR, FAR)]
        surprise = (ends[1] - ends[0]) / (2 * FAR)
        if not (output := self.disagreement(slope, slope + surprise)):
            return None
        column = list(self.sizes).index(output)
        cell = int(np.abs(surprise[:, column]).argmax()), column
        found = _has_jump(lambda x: self.at(x)[cell] - x * slope[cell], ends[0][cell], ends[1][cell])
        return output if found else None


def _has_jump(function: Callable[[float], float], left: float, right: float) -> bool:
    """Follow the larger half of the change: it shrinks with the interval unless the function jumps."""
    low, high, changes = -FAR, FAR, [abs(right - left)]
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        found = function(middle)
        if abs(found - left) > abs(right - found):
            high, right = middle, found
        else:
            low, left = middle, found
        changes.append(abs(right - left))
        if not changes[-1] > 2e-3 * changes[0]:
            return False
    return changes[-1] > 0.8 * changes[-3]


def _judge(doubtful: bool, wrong: bool, message: str) -> None:
    if wrong:
        raise SolverError(message)
    if doubtful:
        caution(message)

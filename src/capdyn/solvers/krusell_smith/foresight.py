"""Newton's step for the forecast rules, from what a linear solution knows.

A refit takes in only part of a change in beliefs, since the new rules will move prices in their turn. Like
time iteration, plain refits therefore converge slowly. But to first order, today's outcomes respond to the
prices that are expected at each lead, and the rules say what those are. That gives the slope of the refit.
It is rough, as it leaves out what the moments do not capture, and so only speeds the search.
"""

import numpy as np

from capdyn.solvers.krusell_smith.rules import UNIDENTIFIED, Rules
from capdyn.solvers.krusell_smith.simulation import MomentGrid

STEP, LARGEST_GAIN = 1e-6, 200.0
DISTANT = 0.003  # the share of foresight, at the longest leads, that is left out


def newton_matrix(
    rules: Rules,
    grid: MomentGrid,
    transition: np.ndarray,
    foresight: np.ndarray,
    states: np.ndarray,
    log_moments: np.ndarray,
) -> np.ndarray:
    """It turns the change that a refit on this sample asks for into the change that it would then keep."""
    count, points, every = len(rules.moments), grid.points, max(len(states) // (8 * len(rules.vector)), 1)
    states, log_moments, weights = states[::every], log_moments[::every], np.abs(foresight).sum(axis=(1, 2))
    foresight = foresight[: np.searchsorted(np.cumsum(weights), (1 - DISTANT) * weights.sum()) + 1]
    nodes = np.repeat(np.arange(len(transition)), len(points)), np.tile(points, (len(transition), 1))

    def onward(trial: Rules, states: np.ndarray, log_moments: np.ndarray) -> np.ndarray:
        """The weight that each of these gives to each of tomorrow's nodes."""
        weights = grid.weights(trial.forecast(states, log_moments)[:, :count])
        return (transition[states, :, None] * weights[:, None]).reshape(len(states), -1)

    def outcomes(trial: Rules) -> np.ndarray:
        moves, prices = onward(trial, *nodes), trial.forecast(*nodes)[:, count:]
        expected = [prices - centre]  # at each lead, from tomorrow's nodes
        for _ in foresight[1:]:
            expected.append(moves.dot(expected[-1]))
        return onward(trial, states, log_moments) @ np.tensordot(expected, foresight, ((0, 2), (0, 2)))

    centre = rules.forecast(states, log_moments)[:, count:].mean(axis=0)
    designs = [rules.design(name, states, log_moments) for name in rules.names]
    norms = [np.maximum(np.sqrt((design**2).mean(axis=0)), 1e-9) for design in designs]
    sizes, base = np.concatenate(norms), outcomes(rules)
    moved = (
        np.array([outcomes(rules.with_vector(rules.vector + move)) for move in np.diag(STEP / sizes)]) - base
    )
    slopes = np.vstack(
        [
            np.linalg.pinv(design / norm, UNIDENTIFIED) @ moved[..., rule].T / STEP
            for rule, (design, norm) in enumerate(zip(designs, norms, strict=True))
        ]
    )
    rest = np.eye(len(sizes)) - slopes
    if not np.isfinite(rest).all() or not np.linalg.eigvals(rest).real.min() > 1 / LARGEST_GAIN:
        return np.eye(len(sizes))
    return np.linalg.inv(rest) * sizes / sizes[:, None]

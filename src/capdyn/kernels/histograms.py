"""Moving mass between the nodes of a grid by mean-preserving lotteries (Young, 2010).

Arrays have one row for each exogenous state and one column for each node. Each move has an adjoint
that takes expectations: sum(move(mass) * values) = sum(mass * expect(values)).
"""

import numpy as np

from capdyn.errors import ConfigError
from capdyn.kernels.interpolation import linear_weight
from capdyn.kernels.jit import kernel


@kernel
def lottery(grid: np.ndarray, destinations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each destination, the node below and the chance of the node above; outside, the nearest end."""
    if grid.ndim != 1:
        raise ConfigError("lottery takes a one-dimensional grid, and then the destinations.")
    if destinations.ndim != 2:
        raise ConfigError(
            "Destinations need a row for each exogenous state: for one, use destinations[None]."
        )
    if len(grid) < 2 or not (grid[1:] > grid[:-1]).all():
        raise ConfigError("A lottery's grid must have two nodes or more, in strictly rising order.")
    nodes = np.empty(destinations.shape, np.int64)
    chances = np.empty(destinations.shape)
    for row in range(destinations.shape[0]):
        for column in range(destinations.shape[1]):
            nodes[row, column], weight = linear_weight(grid, destinations[row, column])
            chances[row, column] = 0.0 if weight < 0 else 1.0 if weight > 1 else weight  # NaN stays NaN
    return nodes, chances


@kernel
def _check_lottery(table: np.ndarray, nodes: np.ndarray, chances: np.ndarray) -> None:
    """Compiled loops do not check their indices."""
    if nodes.shape != chances.shape or len(nodes) != len(table):
        raise ConfigError("The lottery must have a row for each row of the array that it moves.")
    if nodes.size and (nodes.min() < 0 or nodes.max() > table.shape[1] - 2):
        raise ConfigError("The lottery was made on a longer grid than that of the array that it moves.")


@kernel
def move_mass(mass: np.ndarray, nodes: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """The histogram after each cell has played its lottery within its row."""
    if mass.ndim != 2:
        raise ConfigError("A histogram needs a row for each exogenous state: for one, use mass[None].")
    if mass.shape != nodes.shape:
        raise ConfigError("The lottery must have a destination for each cell of the histogram.")
    _check_lottery(mass, nodes, chances)
    moved = np.zeros(mass.shape)
    for row in range(mass.shape[0]):
        for column in range(mass.shape[1]):
            upper = chances[row, column] * mass[row, column]
            moved[row, nodes[row, column]] += mass[row, column] - upper
            moved[row, nodes[row, column] + 1] += upper
    return moved


@kernel
def expect_move(values: np.ndarray, nodes: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """The adjoint of `move_mass`."""
    if values.ndim != 2:
        raise ConfigError("Values need a row for each exogenous state: for one, use values[None].")
    _check_lottery(values, nodes, chances)
    expected = np.empty(nodes.shape)
    for row in range(nodes.shape[0]):
        for column in range(nodes.shape[1]):
            lower = values[row, nodes[row, column]]
            upper = values[row, nodes[row, column] + 1]
            expected[row, column] = lower + chances[row, column] * (upper - lower)
    return expected


def shift_mass(mass: np.ndarray, steps: int, chance: float) -> np.ndarray:
    """Move all mass down the last axis by `steps` nodes, or with `chance` by one more; node 0 absorbs."""
    moved = np.zeros(mass.shape)
    moved[..., : mass.shape[-1] - steps] = mass[..., steps:]
    moved[..., 0] += mass[..., :steps].sum(axis=-1)
    return (1 - chance) * moved + chance * shift_mass(moved, 1, 0.0) if chance else moved


def expect_shift(values: np.ndarray, steps: int, chance: float) -> np.ndarray:
    """The adjoint of `shift_mass`."""
    expected = np.empty(values.shape)
    expected[..., steps:] = values[..., : values.shape[-1] - steps]
    expected[..., :steps] = values[..., :1]
    return (1 - chance) * expected + chance * expect_shift(expected, 1, 0.0) if chance else expected

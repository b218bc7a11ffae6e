"""Khan and Thomas (2008) as a StageBlock of sequence-jacobian, after that library's discrete-choice tutorial.

Arrays run over (adjusts or not, productivity, capital), and values are in utils. The grid is even in logs
and an idle firm falls by whole nodes, so only adjusters need interpolation. Each trial price starts from
the last one's value. The library reads inputs and outputs off a function's arguments and `return` line.
"""

from typing import Any

import numpy as np
import sequence_jacobian as sj
from scipy.optimize import newton
from sequence_jacobian.blocks.stage_block import StageBlock
from sequence_jacobian.blocks.support.law_of_motion import DiscreteChoice
from sequence_jacobian.blocks.support.stages import Continuous1D, ExogenousMaker, LogitChoice, Stage
from sequence_jacobian.utilities.ordered_set import OrderedSet

Array = np.ndarray


class UniformChoice(LogitChoice):
    """Adjusting takes a number of hours that is uniform on [0, `cost`]; each is worth `psi`."""

    def __init__(self) -> None:
        super().__init__(value="V", backward="Va", index=0, taste_shock_scale="cost", name="choice")
        self.inputs |= ["psi"]
        self.report = OrderedSet(["adjusting"])
        Stage.__init__(self)

    def backward_step(self, inputs: dict[str, Any], lawofmotion: bool = False) -> Any:
        V, Va, dearest = inputs["V"], inputs["Va"], inputs["psi"] * inputs["cost"]
        gain = V[1] - V[0]
        chance = np.clip(gain / dearest, 0, 1)
        outputs = {
            "V": _twice(V[0] + chance * (gain - dearest * chance / 2)),
            "Va": _twice(Va[0] + chance * (Va[1] - Va[0])),
            "adjusting": _twice(inputs["cost"] * chance**2 / 2),
        }
        return (outputs, _choice(1 - chance, chance)) if lawofmotion else outputs

    def backward_step_shock(self, ss: dict[str, Any], shocks: dict[str, Any], precomputed: Any) -> Any:
        chance, dV, dVa = precomputed[1].P[1, 0], shocks["V"], shocks["Va"]
        change = (dV[1] - dV[0]) * (chance > 0) * (chance < 1) / (ss["psi"] * ss["cost"])
        outputs = {
            "V": _twice(dV[0] + chance * (dV[1] - dV[0])),
            "Va": _twice(dVa[0] + chance * (dVa[1] - dVa[0]) + change * (ss["Va"][1] - ss["Va"][0])),
            "adjusting": _twice(ss["cost"] * chance * change),
        }
        return outputs, _choice(-change, change)


def _twice(values: Array) -> Array:
    return np.array([values, values])


def _choice(stay: Array, adjust: Array) -> DiscreteChoice:
    return DiscreteChoice(np.array([[stay, stay], [adjust, adjust]]), 0)


def revenue(
    k_grid: Array, x_grid: Array, p: float, z: float, alpha: float, nu: float, psi: float
) -> tuple[Array, Array]:
    sales = (z * np.outer(x_grid, k_grid**alpha) * (nu * p / psi) ** nu) ** (1 / (1 - nu))
    marginal_profit = alpha * sales / k_grid
    return sales, marginal_profit


def invest(
    V: Array,
    Va: Array,
    sales: Array,
    marginal_profit: Array,
    k_grid: Array,
    idle: Array,
    p: float,
    beta: float,
    delta: float,
    nu: float,
) -> tuple[Array, ...]:
    """Adjusters go where marginal value, linear between nodes, equals the price."""
    W, Wa, rows, kept = beta * V[0], beta * Va[0], np.arange(V.shape[1]), (1 - delta) * k_grid
    node = np.argmax(W - p * k_grid, axis=1)
    node = np.clip(node - (Wa[rows, node] < p), 0, len(k_grid) - 2)
    slope = Wa[rows, node]
    beyond = (slope - p) / (slope - Wa[rows, node + 1]) * (k_grid[node + 1] - k_grid[node])
    best = W[rows, node] - p * k_grid[node] + (slope - p) * beyond / 2
    V, Va, k = np.empty((3, *V.shape))
    V[0], Va[0], k[0] = W[:, idle], (1 - delta) * Wa[:, idle], k_grid[idle]
    V[1], Va[1], k[1] = best[:, None] + p * kept, (1 - delta) * p, (k_grid[node] + beyond)[:, None]
    V += p * (1 - nu) * sales
    Va += p * marginal_profit
    y, i = _twice(sales), k - kept
    return V, Va, k, y, i


def markets(Y: Any, I: Any, K: Any, ADJUSTING: Any, p: Any, nu: Any, psi: Any) -> tuple[Any, ...]:  # noqa: E741
    consumption = 1 / p
    hours = nu * Y * p / psi + ADJUSTING
    capital = K(-1)
    goods = Y - I - consumption
    return consumption, hours, capital, goods


NAMES = {
    "output": "Y",
    "investment": "I",
    "consumption": "consumption",
    "hours": "hours",
    "capital": "capital",
}


def solve(
    calibration: dict[str, Any], shock: Array, price: float, tolerance: float
) -> tuple[dict[str, float], dict[str, Array]]:
    """Steady-state levels, and responses in percent to this path of z. `price` is a first guess."""
    latest: dict[str, Array] = {}

    def start(sales: Array, k_grid: Array, p: float, alpha: float, nu: float) -> tuple[Array, Array]:
        V = latest.get("V", _twice(p * ((1 - nu) * sales + 0.9 * k_grid)))
        Va = latest.get("Va", _twice(p * (alpha * sales / k_grid + 0.9)))
        return V, Va

    stages = [ExogenousMaker("Pi", 1, "draw"), UniformChoice(), Continuous1D(["V", "Va"], "k", invest)]
    firms = StageBlock(stages, backward_init=start, hetinputs=[revenue], name="firms")
    model = sj.create_model([firms, sj.simple(markets)])
    options = {"firms": {"backward_tol": tolerance, "forward_tol": tolerance / 100}}
    solved = []

    def excess_supply(p: float) -> float:
        solved.append(model.steady_state(calibration | {"p": p, "z": 1.0}, options=options))
        latest.update(solved[-1].internals["firms"]["invest"])
        return solved[-1]["goods"]

    newton(excess_supply, price, x1=1.01 * price, tol=tolerance)
    steady = solved[-1]
    jacobians = firms.jacobian(steady, ["p", "z"], T=len(shock))
    paths = model.solve_impulse_linear(steady, ["p"], ["goods"], {"z": shock}, Js={"firms": jacobians})
    levels = {name: steady[key] for name, key in NAMES.items()}
    return levels, {name: 100 * paths[key] / steady[key] for name, key in NAMES.items()}

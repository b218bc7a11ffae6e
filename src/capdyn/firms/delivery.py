"""The wait for an order, which needs no state of its own.

A purchase i placed with capital k and delivered after s waits leaves

    k_s = d^s (d k + i (1 - delta)^-s / gamma),        d = (1 - delta) / gamma,

and a sale, whose machines wear with the rest, the same without the factor (1 - delta)^-s. The factor d^s is
a shift along the logarithmic grid. What remains depends on s only through the slowly growing (1 - delta)^-s,
and is interpolated by a polynomial in that number. Its nodes are those of Gauss-Radau quadrature for the
geometric distribution of s. A few of them then stand for every wait, however long, and aggregate capital,
which is linear in (1 - delta)^-s, is exact.

So a row has a layer of free firms, one of waiting firms by the capital that they produce with, and one for
each waiting node, which holds every open order by the capital that it will leave.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from capdyn.errors import ConfigError
from capdyn.firms.amounts import Amount, Now, level
from capdyn.firms.compiled.linear import shift
from capdyn.firms.stages import Sample, Step
from capdyn.kernels.threads import in_parts


def waiting_nodes(q: float, depreciation: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """(1 - delta)^-s at each node from s = 0, and in row j the weights that interpolate the wait s_j + 1."""
    survival = 1 - depreciation
    # Each power of (1 - delta)^-s in the polynomial needs a finite mean, with room to converge.
    if 1 - q > survival ** (2 * (count - 1)) or not 0 < survival < 1:
        raise ConfigError(
            f"With a delivery probability of {q:.3g} and depreciation of {depreciation:g}, the capital that "
            f"decays during a wait cannot be tracked on {count} waiting nodes. Make delivery likelier, "
            "depreciation positive but lower, or the nodes fewer."
        )
    # The nodes after s = 0 are 1 plus the zeros of a Meixner polynomial, from its three-term recurrence.
    n = np.arange(count - 1)
    zeros = eigvalsh_tridiagonal((n + (n + 2) * (1 - q)) / q, np.sqrt(n[1:] * (n[1:] + 1) * (1 - q)) / q)
    nodes = survival ** -np.concatenate([[0.0], 1 + zeros])
    return nodes, lagrange(nodes, nodes / survival)


def lagrange(nodes: np.ndarray, points: np.ndarray) -> np.ndarray:
    """In each point's row, the weights on the nodes of the polynomial through them."""
    weights = np.ones((len(points), len(nodes)))
    for column, node in enumerate(nodes):
        for other in np.delete(nodes, column):
            weights[:, column] *= (points - other) / (node - other)
    return weights


class Deliver:
    """Orders arrive, or wait one more period while capital decays."""

    def __init__(
        self,
        probability: Amount,
        one_more_wait: np.ndarray,
        k: np.ndarray,
        width: int,
        keep: float,
        growth: float,
    ) -> None:
        self.probability, self.keep, self.growth = probability, keep, growth
        count, step = len(k), math.log(k[1] / k[0])
        fall = math.floor(-math.log(keep) / step + 1e-6)
        further = math.expm1(math.log(keep) + fall * step) / math.expm1(-step)
        ledger = (2 + len(one_more_wait)) * count
        # Each run is (to, from, length), with its weights if the order arrives and if it does not.
        runs = [
            (0, 0, count, 1.0, 1.0),
            (ledger, ledger, width - ledger, 1.0, 1.0),
            (0, 2 * count, count, 1.0, 0.0),
        ]
        waits = [(1, 1, 1.0), *((2 + to, 2 + source, w) for (to, source), w in np.ndenumerate(one_more_wait))]
        for nodes, share in [(fall, 1 - further), (fall + 1, further)] if further > 1e-6 else [(fall, 1.0)]:
            for to, source, weight in waits:
                runs.append((to * count, source * count + nodes, count - nodes, 0.0, share * weight))
                runs += [(to * count, source * count + node, 1, 0.0, share * weight) for node in range(nodes)]
        table = np.array(runs)
        self.runs, self.arrives, self.waits = table[:, :3].astype(np.int64), table[:, 3], table[:, 4]

    def backward(self, value: np.ndarray, now: Now, like: Step | None) -> tuple[np.ndarray, Step]:
        q = np.reshape(level(self.probability, now), (-1, 1))
        step = _Delivered(self, q, q * self.arrives + (1 - q) * self.waits)
        return step.expect(value), step


@dataclass
class _Delivered(Step):
    stage: Deliver
    q: np.ndarray
    weights: np.ndarray
    single_precision = True

    def forward(self, mass: np.ndarray) -> np.ndarray:
        return self._shifted(mass, False)

    def expect(self, outcome: np.ndarray) -> np.ndarray:
        return self._shifted(outcome, True)

    def _shifted(self, array: np.ndarray, adjoint: bool) -> np.ndarray:
        rows = array.reshape(-1, array.shape[-1])
        result, weights = np.empty_like(rows), self.weights.astype(rows.dtype, copy=False)
        in_parts(shift, len(rows), rows.size // 4, self.stage.runs, weights, adjoint, rows, result)
        return result.reshape(array.shape)

    def draw(self, sample: Sample, rng: np.random.Generator) -> None:
        stage, arrives = self.stage, rng.random(len(sample.k)) < self.q.item()
        delivered, left = sample.order * arrives, sample.order * ~arrives
        sample.k, sample.waiting = sample.k + delivered / stage.growth, sample.waiting & ~arrives
        sample.order = left * np.where(left > 0, 1 / stage.growth, stage.keep)
        sample.flows["investment"] = sample.flows["investment"] + delivered

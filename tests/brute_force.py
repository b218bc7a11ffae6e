"""Firms' problems by search over a fine list of actions. Nothing here comes from capdyn.

Arrays run over (productivity, capital, last investment, action). A wait is a sum over explicit waiting
times, so firms are looked at only while they are free, and a spell's flows are added up.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.interpolate import RegularGridInterpolator

LEVELS = np.array([0.85, 1.0, 1.2])
MOVES = np.array([[0.7, 0.25, 0.05], [0.2, 0.6, 0.2], [0.1, 0.3, 0.6]])


@dataclass(frozen=True)
class Mix:
    """Profit is scale x k^curvature, and the scale makes capital about 1."""

    curvature: float = 0.6
    beta: float = 0.93
    delta: float = 0.1
    growth: float = 1.0
    price: float = 1.0
    wage: float = 0.8
    fixed: tuple[tuple[float, str, str], ...] = ()  # size, unit, draw
    band: float = 0.0
    convex: float = 0.0
    resale: float = 1.0
    tax: float = 0.0
    subsidy: float = 0.0
    own: Callable | None = None  # of i, k, x and profit
    delivery: float = 1.0
    until_delivery: bool = False
    change_cost: float = 0.0
    change_loss: float = 0.0
    floor: float = 0.02

    @property
    def scale(self):
        rental = self.price * (1 - self.subsidy) * (self.growth / self.beta - 1 + self.delta)
        return rental / (1 - self.tax) / self.curvature


class Solved(NamedTuple):
    axes: tuple[np.ndarray, ...]  # x, k and last
    value: np.ndarray
    adjusting: np.ndarray
    investment: np.ndarray  # the mean order
    mass: np.ndarray
    totals: dict[str, float]

    def at(self, name, *state):
        read = RegularGridInterpolator(self.axes, getattr(self, name), bounds_error=False, fill_value=None)
        return read(np.column_stack(np.broadcast_arrays(*state)))


def _lottery(nodes, points):
    below = np.clip(np.searchsorted(nodes, points) - 1, 0, len(nodes) - 2)
    return below, np.clip((points - nodes[below]) / (nodes[below + 1] - nodes[below]), 0, 1)


def _threshold(gain, highest):
    """The chance of adjusting, and the mean of the draw times that."""
    chance = np.where(highest > 0, np.clip(gain / np.maximum(highest, 1e-300), 0, 1), gain > 0)
    return chance, chance**2 / 2


def _iterate(step, array, tolerance=1e-10):
    for _ in range(20_000):
        array, before = step(array), array
        if np.abs(array - before).max() < tolerance:
            return array
    raise AssertionError("no convergence")


def _summed(gain, chain):
    """What a gain in every period is worth; `chain` discounts."""
    flat = gain.ravel()
    return _iterate(lambda total: flat + chain @ total, flat, 1e-4 * np.abs(flat).max()).reshape(gain.shape)


def _stationary(chain, mass):
    back = chain.T.tocsr()
    return _iterate(lambda mass: 0.8 * (back @ mass) + 0.2 * mass, mass / mass.sum())


class _Capital:
    def __init__(self, mix, step, reach):
        self.mix, self.keep = mix, (1 - mix.delta) / mix.growth
        step = -np.log(self.keep) / np.ceil(-np.log(self.keep) / step)  # idle firms land on nodes
        self.nodes = np.exp(step * np.arange(round(reach[0] / step), round(reach[1] / step)))
        self.x, self.k = LEVELS[:, None, None, None], self.nodes[:, None, None]
        self.profit = mix.scale * self.x * self.k**mix.curvature
        if mix.change_loss:
            self.actions = self.lasts = np.geomspace(mix.floor, 0.5, 70)
        else:
            low, high = (-0.35, 0.85) if mix.change_cost else (-1.2, reach[1] - reach[0] - 0.7)
            rates = (1 - mix.delta) * np.expm1(step * np.arange(int(low / step), int(high / step)))
            self.actions = np.unique([*rates, -mix.band, mix.band])
            self.lasts = self.actions if mix.change_cost else np.zeros(1)
        self.shape = (3, len(self.nodes), len(self.lasts))

    def spell(self, action, waits, discount):
        """Its flows, and for each waiting time the weight, the powers of the chain and the next stock."""
        mix, k, last = self.mix, self.k, self.lasts[:, None]
        i, q = self.actions[action] * (1.0 if mix.change_loss else k), mix.delivery if waits else 1.0
        flows = dict.fromkeys(("profit", "capital", "investment", "periods"), 0.0)
        flows["adjustment_cost"] = mix.convex * i**2 / k / 2 + mix.change_cost * (i / k - last) ** 2 * k / 2
        flows["own_cost"] = mix.own(i, k, self.x, self.profit) if mix.own else 0.0
        kept = 1 - mix.change_loss * (mix.growth * (i / last - 1)) ** 2 if mix.change_loss else 1.0
        ends, chain, alive, x = [], np.eye(3), 1.0, LEVELS
        for wait in range(1 if q == 1 else int(np.log(1e-6) / np.log(1 - q))):
            weight = alive * discount**wait
            flows["profit"] += weight * mix.scale * x[:, None, None, None] * k**mix.curvature
            flows["capital"] += weight * k
            flows["periods"] += weight
            flows["investment"] += weight * q * mix.price * np.where(i > 0, i, mix.resale * i)
            chain = chain @ MOVES
            ends.append([weight * q * discount, chain, self.keep * k + kept * i / mix.growth])
            alive, k, x = alive * (1 - q), self.keep * k, MOVES @ x
            i = i * np.where(i > 0, 1 / mix.growth, self.keep)
        return flows, ends

    def payoff(self, flows):
        earned = (1 - self.mix.tax) * flows["profit"] - (1 - self.mix.subsidy) * flows["investment"]
        return earned - flows["adjustment_cost"] - flows["own_cost"]

    def fixed(self, draw, discount, units=("hours", "goods", "capital", "profits")):
        mix, total = self.mix, np.zeros((*self.shape, 1))
        bases = {"hours": mix.wage, "goods": 1.0, "capital": self.k, "profits": self.profit}
        for size, unit, _ in (cost for cost in mix.fixed if cost[2] == draw and cost[1] in units):
            total = total + size * bases[unit]
        return total[..., 0] / (1 - discount * (1 - mix.delivery) * mix.until_delivery)

    def menu(self, actions, waits):
        """A function that gives the best of these actions and its worth."""
        flows, ends = self.spell(actions, waits, self.mix.beta)
        now, inside = self.payoff(flows), (ends[0][2] > 0.999 * self.nodes[0]) & (ends[0][2] < self.nodes[-1])
        now = np.where(inside, now, -1e3)
        layer = actions if len(self.lasts) > 1 else 0
        ends = [(weight, chain, *_lottery(self.nodes, k)) for weight, chain, k in ends]

        def best(value):
            future = 0.0
            for weight, chain, below, up in ends:
                later = weight * np.tensordot(chain, value, 1)
                future = future + (1 - up) * later[:, below, layer] + up * later[:, below + 1, layer]
            worth = now + future
            return actions[worth.argmax(axis=-1)][..., None], worth.max(axis=-1)

        return best

    def moves(self, action, waits, discount, chance):
        states, parts = np.arange(chance.size).reshape(*self.shape, 1), []
        for weight, chain, k in self.spell(action, waits, discount)[1]:
            below, up = _lottery(self.nodes, k)
            for node, share in ((below, 1 - up), (below + 1, up)):
                to = states[np.arange(3), node, action if len(self.lasts) > 1 else 0, 0]
                entries = weight * chance[..., None] * share * chain[:, None, None]
                parts.append([part.ravel() for part in np.broadcast_arrays(entries, states, to)])
        entries, origins, ends = (np.concatenate(part) for part in zip(*parts, strict=True))
        return sparse.csr_array((entries, (origins, ends)), shape=(chance.size,) * 2)


def solve_capital(mix, step=0.01, reach=(-2.6, 1.2)):
    """Policy iteration."""
    firm = _Capital(mix, step, reach)
    every, lumpy = np.arange(len(firm.actions)), bool(mix.fixed) or mix.delivery < 1
    free = every[np.abs(firm.actions) <= (mix.band if mix.fixed else 0)] if lumpy else every[:1]
    menus, value = [firm.menu(free, False), firm.menu(every, True)], np.zeros(firm.shape)
    value += mix.price * (1 - mix.subsidy) * firm.k[..., 0] ** 0.9
    sure, drawn = firm.fixed("constant", mix.beta), firm.fixed("uniform", mix.beta)
    for _ in range(60):
        (stay, stays), (adjust, adjusts) = (best(value) for best in menus)
        chance, draw = _threshold(adjusts - sure - stays if lumpy else np.inf, drawn)
        options = [(stay, False, 1 - chance), (adjust, True, chance)]
        gap = (1 - chance) * stays + chance * (adjusts - sure) - draw * drawn - value
        if np.abs(gap).max() < 1e-7:
            break
        chain = sum(firm.moves(a, waits, mix.beta, share) for a, waits, share in options)
        value = value + _summed(gap, chain)
    else:
        raise AssertionError("no convergence")
    chain = sum(firm.moves(a, waits, 1.0, share) for a, waits, share in options)
    chain = sparse.diags_array(1 / chain.sum(axis=1)) @ chain
    first = np.broadcast_to(np.abs(np.log(firm.k[..., 0])) < 0.2, firm.shape)
    mass, totals = _stationary(chain, first.ravel()).reshape(firm.shape), {}
    for action, waits, share in options:
        for name, flow in firm.spell(action, waits, 1.0)[0].items():
            totals[name] = totals.get(name, 0.0) + np.sum((mass * share)[..., None] * flow)

    def paid(*units):
        return np.sum(
            mass * (chance * firm.fixed("constant", 1, units) + draw * firm.fixed("uniform", 1, units))
        )

    totals["adjustment_cost"] += paid("goods", "capital", "profits")
    totals |= {"adjustment_hours": paid("hours") / mix.wage, "adjusting": np.sum(mass * chance)}
    periods = totals.pop("periods")
    order = sum(share * firm.actions[action[..., 0]] for action, _, share in options)
    order = order * (1.0 if mix.change_loss else firm.k[..., 0])
    totals = {name: total / periods for name, total in totals.items()}
    return Solved((LEVELS, firm.nodes, firm.lasts), value, chance, order, mass, totals)


def solve_inventories(profit, price, storage, beta, sure, drawn, resale=1.0, top=6.0, count=500):
    """`sure` and `drawn` are the fixed costs in goods. Every action lands on a node."""
    k = top * np.linspace(0, 1, count) ** 2
    rows, change = np.arange(3)[:, None], k - k[:, None]
    buying = -price * np.where(change > 0, change, resale * change)
    using = np.where(change <= 0, profit(np.abs(change), LEVELS[:, None, None]), -np.inf) - storage * k
    value, origins = np.zeros((3, count)), np.arange(3 * count).reshape(3, count, 1)
    for _ in range(60):
        worth = using + beta * (MOVES @ value)[:, None]
        left, stays = worth.argmax(axis=-1), worth.max(axis=-1)
        worth = buying + stays[:, None]
        target, adjusts = worth.argmax(axis=-1), worth.max(axis=-1) - sure
        chance, draw = _threshold(adjusts - stays, drawn)
        options, chain = [(np.arange(count) + 0 * rows, 1 - chance), (target, chance)], 0
        for stock, share in options:
            parts = (
                share[..., None] * MOVES[:, None],
                origins,
                origins[:, 0, 0] + left[rows, stock][..., None],
            )
            entries, *places = (part.ravel() for part in np.broadcast_arrays(*parts))
            chain = chain + sparse.csr_array((entries, places), shape=(3 * count,) * 2)
        gap = stays + chance * (adjusts - stays) - draw * drawn - value
        if np.abs(gap).max() < 1e-7:
            break
        value = value + _summed(gap, beta * chain)
    else:
        raise AssertionError("no convergence")
    mass, totals = _stationary(chain, np.ones(3 * count)).reshape(3, count), {}
    for stock, share in options:
        closing = k[left[rows, stock]]
        flows = {"used": k[stock] - closing, "profit": profit(k[stock] - closing, LEVELS[:, None])}
        flows |= {"inventories": closing, "orders": -buying[np.arange(count), stock]}
        totals = {name: totals.get(name, 0.0) + np.sum(mass * share * flow) for name, flow in flows.items()}
    totals |= {"adjusting": np.sum(mass * chance), "paid": np.sum(mass * (chance * sure + draw * drawn))}
    return Solved((LEVELS, k), value, chance, chance * (k[target] - k), mass, totals)

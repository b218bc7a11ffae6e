"""Intermediate firms followed through a year in the steady state, for Table 2, and simulated panels.

Firms are tracked at their exact capital, off the grid: a spike is a threshold, which lotteries would blur.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from capdyn.errors import ConfigError
from capdyn.firms.choice import first_choice
from capdyn.firms.compiled.decision import ACTION, CHANCE
from capdyn.firms.panel import follow
from capdyn.firms.stationary import Stationary
from capdyn.kernels.interpolation import interpolate_rows
from capdyn.kernels.markov import MarkovChain
from capdyn.studies.lumpy_inventories.parameters import Parameters

SPIKE = 0.2  # a year's investment over the capital at its start
MAX_HISTORIES = 40_000
MAX_FIRM_QUARTERS = 20_000_000

Histories = dict[str, np.ndarray]


class Investment(NamedTuple):
    """Rows are the firm's productivities."""

    target: np.ndarray  # a column
    hazard: np.ndarray


@dataclass(frozen=True)
class CapitalFirms:
    """The intermediate firms' steady state, by (productivity, capital)."""

    parameters: Parameters
    solved: Stationary
    productivity: MarkovChain
    nodes: np.ndarray
    policy: Investment
    distribution: np.ndarray
    inputs: Mapping[str, float]

    @classmethod
    def of(cls, given: Parameters, solved: Stationary) -> "CapitalFirms":
        layout = solved.layout
        table = first_choice(solved.policy).table.reshape(len(layout.x), len(layout.k), -1)
        target = ((1 - given.delta) * layout.k[0] + table[:, :1, ACTION + 2]) / given.gamma
        policy, mass = Investment(target, table[..., CHANCE].copy()), layout.firms(solved.distribution)
        return cls(given, solved, layout.chain, layout.k, policy, mass, solved.inputs)


def annual_statistics(firms: CapitalFirms) -> dict[str, float]:
    """The share of firms with a spike, and the mean ratio of fixed costs to revenue among those that adjust.

    Every history of four quarters is listed with its probability. With idiosyncratic productivity there
    are too many, and an evenly spaced selection stands in.
    """
    given, policy = firms.parameters, firms.policy
    start = vintages(firms)
    now = _thin({name: start[name] for name in ("mass", "state", "capital")})
    now |= {"opening": now["capital"]} | {
        name: np.zeros_like(now["mass"]) for name in ("invested", "paid", "revenue", "adjustments")
    }
    for quarter in range(4):
        if quarter:
            now = _thin(_redraw(now, firms.productivity.transition))
        hazard = interpolate_rows(firms.nodes, policy.hazard, now["state"], now["capital"])
        now["revenue"] = now["revenue"] + _revenue(firms, now["state"], now["capital"])
        target, kept = policy.target[now["state"], 0], (1 - given.delta) * now["capital"]
        idle = now | {"mass": now["mass"] * (1 - hazard), "capital": kept / given.gamma}
        active = now | {
            "mass": now["mass"] * hazard,
            "capital": target,
            "invested": now["invested"] + given.gamma * target - kept,
            "paid": now["paid"] + given.labor_disutility * given.zeta_bar * hazard / 2,
            "adjustments": now["adjustments"] + 1,
        }
        now = _thin({name: np.concatenate([idle[name], active[name]]) for name in now})
    adjusters = now["mass"] * (now["adjustments"] > 0)
    return {
        "spike_share": float(np.average(now["invested"] > SPIKE * now["opening"], weights=now["mass"])),
        "adjustment_cost_share": float(np.average(now["paid"] / now["revenue"], weights=adjusters)),
    }


def simulate_panel(firms: CapitalFirms, count: int, quarters: int, seed: int) -> pd.DataFrame:
    """Firms drawn from the steady state, by quarter, with opening capital and flows in final goods."""
    if not 0 < count * quarters <= MAX_FIRM_QUARTERS or count < 0:
        raise ConfigError(f"A panel holds from 1 to {MAX_FIRM_QUARTERS:,} firm-quarters.")
    periods, blocks = follow(firms.solved, count, seed), []
    opening = next(islice(periods, 4, None)).row  # a year takes firms off the grid's nodes
    for quarter, sample in enumerate(islice(periods, quarters)):
        capital, investment = sample.flows["capital"], sample.flows["investment"]
        revenue, opening = _revenue(firms, opening, capital) / firms.inputs["marginal_utility"], sample.row
        columns = {"firm": np.arange(count), "quarter": quarter, "capital": capital, "investment": investment}
        blocks.append(
            pd.DataFrame(
                columns | {"revenue": revenue, "cash_flow": (1 - firms.parameters.theta_l) * revenue}
            )
        )
    return pd.concat(blocks, ignore_index=True)


def _revenue(firms: CapitalFirms, state: np.ndarray, capital: np.ndarray) -> np.ndarray:
    efficiency = np.exp(firms.productivity.states / (1 - firms.parameters.theta_l))
    return firms.inputs["revenue_scale"] * efficiency[state] * capital**firms.parameters.capital_elasticity


def vintages(firms: CapitalFirms) -> Histories:
    """The stationary distribution by last target, time since then and current productivity."""
    transition, nodes, policy = firms.productivity.transition, firms.nodes, firms.policy
    origin, state = np.indices(transition.shape).reshape(2, -1)
    mass = (firms.distribution * policy.hazard).sum(axis=1, keepdims=True) * transition
    capital = policy.target[origin, 0]
    ages: list[tuple[np.ndarray, ...]] = []
    while mass.sum() > 1e-11 and capital.max() > nodes[0]:
        hazard = interpolate_rows(nodes, policy.hazard, state, capital).reshape(mass.shape)
        ages.append((mass.ravel(), state, capital, hazard.ravel(), np.full(len(state), len(ages) + 1)))
        mass, capital = (mass * (1 - hazard)) @ transition, capital * np.exp(-firms.parameters.log_decay)
    names = ("mass", "state", "capital", "hazard", "age")
    return dict(zip(names, map(np.concatenate, zip(*ages, strict=True)), strict=True))


def _redraw(now: Mapping[str, np.ndarray], transition: np.ndarray) -> Histories:
    masses = now["mass"] * transition[now["state"]].T
    state, history = np.nonzero(masses > 1e-13)
    return {name: values[history] for name, values in now.items()} | {
        "state": state,
        "mass": masses[state, history],
    }


def _thin(now: Mapping[str, np.ndarray]) -> Histories:
    """Systematic resampling, which draws no random number."""
    mass = now["mass"]
    if np.count_nonzero(mass) > MAX_HISTORIES:
        mass = (
            np.diff(np.floor(np.cumsum(mass) / mass.sum() * MAX_HISTORIES + 0.5), prepend=0) / MAX_HISTORIES
        )
    kept = np.flatnonzero(mass)
    return {name: values[kept] for name, values in now.items()} | {"mass": mass[kept]}

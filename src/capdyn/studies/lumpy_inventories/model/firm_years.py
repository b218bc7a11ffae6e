"""Intermediate firms followed through a year in the steady state, for Table 2, and simulated panels.

Firms are tracked at their exact capital, off the grid: a spike is a threshold, which lotteries would blur.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capdyn.kernels.interpolation import interpolate_rows
from capdyn.kernels.markov import next_states
from capdyn.studies.lumpy_inventories.model.capital import CapitalFirms

SPIKE = 0.2  # a year's investment over the capital at its start
MAX_HISTORIES = 40_000
MAX_FIRM_QUARTERS = 20_000_000

Histories = dict[str, np.ndarray]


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
        hazard = interpolate_rows(firms.grid.spline.nodes, policy.hazard, now["state"], now["capital"])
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
        raise ValueError(f"A panel holds from 1 to {MAX_FIRM_QUARTERS:,} firm-quarters.")
    given, policy = firms.parameters, firms.policy
    random, start = np.random.default_rng(seed), vintages(firms)
    drawn = random.choice(len(start["mass"]), count, p=start["mass"] / start["mass"].sum())
    state, capital = start["state"][drawn], start["capital"][drawn]
    cumulative, blocks = np.cumsum(firms.productivity.transition, axis=1), []
    for quarter in range(quarters):
        adjusts = random.random(count) < interpolate_rows(
            firms.grid.spline.nodes, policy.hazard, state, capital
        )
        investment = adjusts * (given.gamma * policy.target[state, 0] - (1 - given.delta) * capital)
        revenue = _revenue(firms, state, capital) / firms.inputs["marginal_utility"]
        columns = {"firm": np.arange(count), "quarter": quarter, "capital": capital, "investment": investment}
        blocks.append(
            pd.DataFrame(columns | {"revenue": revenue, "cash_flow": (1 - given.theta_l) * revenue})
        )
        capital = ((1 - given.delta) * capital + investment) / given.gamma
        state = next_states(cumulative, state, random.random(count))
    return pd.concat(blocks, ignore_index=True)


def _revenue(firms: CapitalFirms, state: np.ndarray, capital: np.ndarray) -> np.ndarray:
    efficiency = np.exp(firms.productivity.states / (1 - firms.parameters.theta_l))
    return firms.inputs["revenue_scale"] * efficiency[state] * capital**firms.parameters.capital_elasticity


def vintages(firms: CapitalFirms) -> Histories:
    """The stationary distribution by last target, time since then and current productivity."""
    transition, nodes, policy = firms.productivity.transition, firms.grid.spline.nodes, firms.policy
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

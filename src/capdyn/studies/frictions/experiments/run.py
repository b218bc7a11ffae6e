"""What a friction does to plants, and to the responses to four shocks.

In partial equilibrium the wage and marginal utility, and so the interest rate, are held on the path that they
would take without the shock. Responses are in percent of the steady state before it.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from capdyn.errors import CapdynError, ConfigError, caution
from capdyn.firms import Equilibrium
from capdyn.studies.frictions.experiments.settings import GENERAL, PARTIAL, Experiments
from capdyn.studies.frictions.model import plants
from capdyn.studies.frictions.model.cycle import log_productivity
from capdyn.studies.frictions.model.economy import economy
from capdyn.studies.frictions.parameters import Numerics, Parameters, Simulation

Paths = Mapping[str, np.ndarray]
Outcomes = Iterator[tuple[str, str, Paths]]  # the case, the prices, and changes in levels

VARIABLES = ("investment", "output", "capital", "consumption", "hours", "tfp")
TOLERANCE = 1e-5  # of excess supply along a path, over consumption
RATE_EDGES = 0.04 * np.arange(-10.5, 21)  # a bin is centred on zero


def productivity(solved: Equilibrium, p: Parameters, _: Experiments) -> Outcomes:
    """One s.d., to first order."""
    for prices, each in ((PARTIAL, solved.holding()), (GENERAL, solved)):
        yield "productivity", prices, each.response(productivity=log_productivity(p, solved.horizon)).changes


def volatility(solved: Equilibrium, p: Parameters, design: Experiments) -> Outcomes:
    """Plants learn of it at date 0, a period before their productivity spreads out."""
    if "sigma_x" not in solved.shocks:
        raise ConfigError("It needs a positive sigma_x, and a normal or a tauchen chain.")
    path = p.sigma_x * design.volatility_rise * design.volatility_persistence ** np.arange(solved.horizon)
    for prices, each in ((PARTIAL, solved.holding()), (GENERAL, solved)):
        yield "volatility", prices, each.transition(sigma_x=path, tolerance=TOLERANCE).changes


def permanent_subsidy(solved: Equilibrium, p: Parameters, design: Experiments) -> Outcomes:
    for prices, each in ((PARTIAL, solved.holding()), (GENERAL, solved)):
        new = each.changed(investment_subsidy=p.investment_subsidy + design.permanent_subsidy)
        path = new.transition(start=solved, tolerance=TOLERANCE)
        yield "permanent_subsidy", prices, {name: path[name] - solved.steady[name] for name in VARIABLES}
        yield (
            "long_run",
            prices,
            {name: np.array([new.steady[name] - solved.steady[name]]) for name in VARIABLES},
        )


def temporary_subsidy(solved: Equilibrium, p: Parameters, design: Experiments) -> Outcomes:
    """A surprise that lasts one period, in the period after a shock to productivity."""
    for case, size in (("boom", design.boom), ("slump", -design.boom)):
        shock = np.expm1(size * log_productivity(p, solved.horizon))
        without = solved.transition(productivity=shock, tolerance=TOLERANCE)
        shocks: dict[str, Any] = {"productivity": shock[1:], "investment_subsidy": [design.temporary_subsidy]}
        held = {"marginal_utility": without.changes["marginal_utility"][1:]}
        own = without.economy  # on wider grids, if the boom needed them
        for prices, each, given in ((PARTIAL, own.holding(), held), (GENERAL, own, {})):
            path = each.transition(start=without.at(1), tolerance=TOLERANCE, **shocks, **given)
            yield case, prices, {name: path[name][:-1] - without[name][1:] for name in VARIABLES}


SHOCKS = (productivity, volatility, permanent_subsidy, temporary_subsidy)


def responses(p: Parameters, n: Numerics, design: Experiments, name: str = "") -> pd.DataFrame:
    """Columns: `case, prices, variable, period, value`."""
    can_spread = p.sigma_x > 0 and n.productivity_chain != "rouwenhorst"
    solved = economy(p, n, ["investment_subsidy", "sigma_x"] if can_spread else ["investment_subsidy"])
    rows = []
    for shock in SHOCKS:
        try:
            outcomes = list(shock(solved, p, design))
        except CapdynError as error:  # one path that cannot be found must not cost the user all the others
            caution(f"Left out: {shock.__name__.replace('_', ' ')} in the economy '{name}'. {error}")
            continue
        for case, prices, changes in outcomes:
            rows += [
                (case, prices, variable, period, 100 * change / solved.steady[variable])
                for variable in VARIABLES
                for period, change in enumerate(changes[variable])
            ]
    return pd.DataFrame(rows, columns=["case", "prices", "variable", "period", "value"])


def plant_rates(p: Parameters, n: Numerics, simulation: Simulation, seed: int) -> pd.DataFrame:
    """Columns: `part, name, value`, for the `steady_state`, the `moments` and a `histogram` of rates."""
    solved = economy(p, n)
    panel = plants.simulate(solved, p, simulation, seed)
    rates = np.clip(panel.investment_rate, RATE_EDGES[0], RATE_EDGES[-1])
    shares = np.histogram(rates, RATE_EDGES)[0] / rates.size
    rows = [("steady_state", name, solved.steady[name]) for name in (*VARIABLES, "adjustment_cost")]
    rows += [("moments", name, value) for name, value in plants.plant_moments(solved, p, panel).items()]
    rows += [("histogram", f"{edge:.2f}", share) for edge, share in zip(RATE_EDGES, shares, strict=False)]
    return pd.DataFrame(rows, columns=["part", "name", "value"])


def run(p: Parameters, n: Numerics, design: Experiments, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`responses` and `plant_rates` of every economy, with its name in the column `economy`."""
    paths, rates, rates_of = {}, {}, cache(plant_rates)
    for name, each in design.economies(p).items():
        for_responses, for_plants = design.grids(n, each.change_cost > 0)
        try:
            rates[name] = rates_of(each.replace(habit=0.0), for_plants, design.simulation, seed)
            paths[name] = responses(each, for_responses, design, name)
        except CapdynError as error:
            raise type(error)(f"In the experiments' economy '{name}': {error}") from error
    stacked = (pd.concat(frames, names=["economy", None]) for frames in (paths, rates))
    first, second = (frame.reset_index("economy").reset_index(drop=True) for frame in stacked)
    return first, second

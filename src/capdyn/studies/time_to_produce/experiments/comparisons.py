"""One economy by every method, and every benchmark by projection, all on the same shocks."""

import logging
from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from capdyn.errors import SolverError
from capdyn.progress import progress
from capdyn.reporting.results import Check
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_produce.experiments import statements
from capdyn.studies.time_to_produce.experiments.policies import EXPANSIONS
from capdyn.studies.time_to_produce.model.benchmarks import BENCHMARKS, MAIN, benchmark
from capdyn.studies.time_to_produce.model.economy import Economy
from capdyn.studies.time_to_produce.model.methods import (
    HIGHEST_AUTOMATIC_DEGREE,
    ORDERS,
    chosen_degree,
    solve_economy,
)
from capdyn.studies.time_to_produce.model.summary import summarise
from capdyn.studies.time_to_produce.parameters import METHODS, Numerics, Parameters, Simulation

BEST, CUBIC = "Projection", "Projection, degree 3"
_PROJECTIONS: dict[str, dict[str, object]] = {
    "Projection, degree 2, upright box": {"degree": 2, "box": "upright"},
    "Projection, degree 2": {"degree": 2},
    CUBIC: {"degree": 3},
}
_LIMIT, _LOW_RISK_LIMIT = 2e-4, 1e-5  # of an Euler error; the first is two basis points of a quarter's return
_RESPONSES = ("output", "consumption", "investment", "capital", "stock_price")


def by_method(p: Parameters, numerics: Numerics, simulation: Simulation, seed: int) -> dict[str, Solution]:
    """The perturbations and the rougher projections. One that fails is left empty, with its reason."""
    runs = {METHODS[method]: (method, numerics) for method in ORDERS}
    runs |= {name: ("projection", numerics.replace(**changes)) for name, changes in _PROJECTIONS.items()}
    return {
        name: _attempt(name, p, chosen, simulation, method, seed) for name, (method, chosen) in runs.items()
    }


def by_benchmark(p: Parameters, numerics: Numerics, simulation: Simulation, seed: int) -> dict[str, Solution]:
    """By projection of the main model's degree, or where that is rough of the highest that fits."""
    degree, found = chosen_degree(Economy(p).model, numerics), {}
    for name in progress(BENCHMARKS, "benchmarks"):
        simpler = benchmark(p, name)
        solve = partial(_attempt, name, simpler, numerics, simulation, "projection", seed)
        found[name] = solve(degree)
        rough = found[name].accuracy.get("euler_error_max", 0) > _LIMIT
        if rough and chosen_degree(Economy(simpler).model, numerics) > degree:
            found[name] = min(
                found[name], solve(), key=lambda one: one.accuracy.get("euler_error_max", np.inf)
            )
    return found


def statement_margins(p: Parameters, slices: pd.DataFrame, economies: Mapping[str, Solution]) -> pd.DataFrame:
    """Each statement's `margin` in levels or by projection, and its `variant` in logs or to first order."""
    levels, logs = (statements.section_c(slices[slices["expansion"] == name]) for name in EXPANSIONS)
    volatility = {name: one.moments.get("investment_growth_sd", np.nan) for name, one in economies.items()}
    projected = statements.section_d({name: one.irf for name, one in economies.items()}, volatility)
    columns = {"margin": [levels, projected], "variant": [logs, statements.margins(p)]}
    return pd.DataFrame({name: pd.concat(parts) for name, parts in columns.items()}).rename_axis("statement")


def checks(methods: Mapping[str, Solution], economies: Mapping[str, Solution], low_risk: bool) -> list[Check]:
    """The baseline has little risk, and tighter limits. The rougher methods' errors have none."""
    limit, errors = _LOW_RISK_LIMIT if low_risk else _LIMIT, economies[MAIN].accuracy

    def gap(method: str) -> float:
        ours, other = methods[BEST].irf, methods[method].irf
        return max(np.abs(ours[name] - other[name]).max() for name in _RESPONSES) if other else np.nan

    def largest(solution: Solution) -> float:
        return solution.accuracy.get("euler_error_max", np.nan)

    worst = np.max([largest(one) for name, one in economies.items() if name != MAIN])
    third = gap(METHODS["order3"])
    return [
        Check("projection, largest Euler error", errors["euler_error_max"], limit),
        Check("projection, largest pricing error", errors["pricing_error_max"], limit),
        Check("stock price against the value of the assets", errors["price_identity_error_max"], limit / 2),
        Check("consumption claim against its closed form", errors["wealth_identity_error_max"], 10 * limit),
        Check("benchmarks, largest Euler error", worst, 5 * limit),
        Check("responses, degree 3 against the default, points", gap(CUBIC), 1e-3 if low_risk else 5e-3),
        Check("responses, third order against projection, points", third, 1e-3 if low_risk else 0.02),
        *(
            Check(f"{name[0].lower()}{name[1:]}, largest Euler error", largest(one), np.inf)
            for name, one in methods.items()
            if name != BEST and one.accuracy
        ),
    ]


def target_checks(solution: Solution, targets: Mapping[str, float]) -> list[Check]:
    """The calibration is to a cubic projection, and the scenario is solved at the default degree."""
    misses = {name: abs(solution.moments[name] / target - 1) for name, target in targets.items()}
    return [Check(f"{name} against its target, relative", miss, 0.01) for name, miss in misses.items()]


def stack(solutions: Mapping[str, Solution]) -> pd.DataFrame:
    return pd.concat([one.to_frame().assign(case=name) for name, one in solutions.items()], ignore_index=True)


def unstack(frame: pd.DataFrame) -> dict[str, Solution]:
    return {str(name): Solution.from_frame(rows) for name, rows in frame.groupby("case", sort=False)}


def _attempt(
    name: str,
    p: Parameters,
    numerics: Numerics,
    simulation: Simulation,
    method: str,
    seed: int,
    highest: int = HIGHEST_AUTOMATIC_DEGREE,
) -> Solution:
    try:
        solved = solve_economy(p, numerics, simulation, method, seed, highest)
        return summarise(solved, numerics.horizon, with_errors=False)
    except SolverError as error:
        logging.getLogger("capdyn").warning("%s is left out: %s", name, error)
        return Solution(notes=(f"{name} is left out: {error}",))

"""One economy by every method, and every benchmark by projection, all on the same shocks."""

import logging
from collections.abc import Mapping

import numpy as np
import pandas as pd

from capdyn.errors import SolverError
from capdyn.progress import progress
from capdyn.reporting.results import Check
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_produce.model.benchmarks import BENCHMARKS, MAIN, benchmark
from capdyn.studies.time_to_produce.model.methods import ORDERS, solve_economy
from capdyn.studies.time_to_produce.model.summary import summarise
from capdyn.studies.time_to_produce.parameters import METHODS, Numerics, Parameters, Simulation

BEST, CUBIC = "Projection", "Projection, degree 3"
_PROJECTIONS: dict[str, dict[str, object]] = {
    "Projection, degree 2, upright box": {"degree": 2, "box": "upright"},
    "Projection, degree 2": {"degree": 2},
    CUBIC: {"degree": 3},
}
_RESPONSES = ("output", "consumption", "investment", "capital", "stock_price")


def by_method(p: Parameters, numerics: Numerics, simulation: Simulation, seed: int) -> dict[str, Solution]:
    """The perturbations and the rougher projections. One that fails is left empty, with its reason."""
    runs = {METHODS[method]: (method, numerics) for method in ORDERS}
    runs |= {name: ("projection", numerics.replace(**changes)) for name, changes in _PROJECTIONS.items()}
    return {
        name: _attempt(name, p, chosen, simulation, method, seed) for name, (method, chosen) in runs.items()
    }


def by_benchmark(
    p: Parameters, numerics: Numerics, simulation: Simulation, method: str, seed: int
) -> dict[str, Solution]:
    return {
        name: _attempt(name, benchmark(p, name), numerics, simulation, method, seed)
        for name in progress(BENCHMARKS, "benchmarks")
    }


def checks(methods: Mapping[str, Solution], economies: Mapping[str, Solution], low_risk: bool) -> list[Check]:
    """Limits on errors are a hundred times tighter for the baseline, which has little risk."""
    limit, errors = 1e-5 if low_risk else 1e-3, economies[MAIN].accuracy

    def gap(method: str) -> float:
        ours, other = methods[BEST].irf, methods[method].irf
        return max(np.abs(ours[name] - other[name]).max() for name in _RESPONSES) if other else np.nan

    worst = np.max([one.accuracy.get("euler_error_max", np.nan) for one in economies.values()])
    found = [
        Check("projection, largest Euler error", errors["euler_error_max"], limit),
        Check("projection, largest pricing error", errors["pricing_error_max"], limit),
        Check("stock price against the value of the assets", errors["price_identity_error_max"], limit),
        Check("consumption claim against its closed form", errors["wealth_identity_error_max"], 10 * limit),
        Check("benchmarks, largest Euler error", worst, 10 * limit),
        Check("responses, degree 3 against the default, points", gap(CUBIC), 0.02),
    ]
    if low_risk:
        found.append(Check("responses, third order against projection, points", gap(METHODS["order3"]), 0.02))
    return found


def stack(solutions: Mapping[str, Solution]) -> pd.DataFrame:
    return pd.concat([one.to_frame().assign(case=name) for name, one in solutions.items()], ignore_index=True)


def unstack(frame: pd.DataFrame) -> dict[str, Solution]:
    return {str(name): Solution.from_frame(rows) for name, rows in frame.groupby("case", sort=False)}


def _attempt(
    name: str, p: Parameters, numerics: Numerics, simulation: Simulation, method: str, seed: int
) -> Solution:
    try:
        return summarise(solve_economy(p, numerics, simulation, method, seed), numerics.horizon)
    except SolverError as error:
        logging.getLogger("capdyn").warning("%s is left out: %s", name, error)
        return Solution(notes=(f"{name} is left out: {error}",))

"""Solve the economy by one of its methods, without the workflow."""

from dataclasses import replace

from capdyn.config.section import nearest
from capdyn.errors import ConfigError
from capdyn.solvers.solution import Solution
from capdyn.studies.frictions import cycle
from capdyn.studies.frictions.aggregate_risk import risky_solution
from capdyn.studies.frictions.model import economy
from capdyn.studies.frictions.results import doubts, linear_solution
from capdyn.studies.frictions.settings import STUDY, Settings

LINEAR_MOMENTS = "The cycle moments stay linear: one path under perfect foresight implies none."
COARSE = "Responses and cycle moments are on the grids of `coarse`; the rest on those of `numerics`."
COARSE_GAP = "Gap between the linear responses on the two grids, over their peak"


def solve(settings: Settings, method: str, seed: int) -> Solution:
    """The steady state, the responses to productivity, and the moments of plants and of the cycle."""
    if method not in STUDY.methods:
        raise ConfigError(f"Unknown method '{method}'. {nearest(method, STUDY.methods)}")
    p = settings.parameters
    solved = economy(p, settings.numerics)
    linear = linear_solution(solved, p, settings.simulation, seed)[0]
    if method == "linear":
        return linear
    if method == "transition":
        return replace(
            linear, irf=cycle.nonlinear_responses(solved, p), notes=(*linear.notes, LINEAR_MOMENTS)
        )

    coarse, notes = economy(p, settings.coarse.applied(settings.numerics)), [COARSE]
    if method == "reiter":
        responses = cycle.reiter_responses(coarse, p)
        own = Solution(irf=responses, moments=cycle.population_moments(responses, p))
    else:
        own, checks = risky_solution(coarse, p, settings.forecast_rules, seed)
        notes += doubts(checks, "Try a higher degree or more moment_nodes under `forecast_rules`.")
    gap = cycle.response_gap(cycle.linear_responses(coarse, p), dict(linear.irf))
    return replace(
        linear,
        irf=own.irf,
        moments={**linear.moments, **own.moments},
        moment_errors={**linear.moment_errors, **own.moment_errors},
        accuracy={**linear.accuracy, **own.accuracy, COARSE_GAP: gap},
        notes=(*linear.notes, *own.notes, *notes),
    )

"""Solve the economy by one of its methods, without the workflow."""

from dataclasses import replace

from capdyn.config.section import nearest
from capdyn.errors import ConfigError
from capdyn.reporting.results import Check
from capdyn.solvers.solution import Solution
from capdyn.studies.frictions.model import cycle
from capdyn.studies.frictions.model.aggregate_risk import risky_solution
from capdyn.studies.frictions.model.economy import economy
from capdyn.studies.frictions.model.results import doubts, linear_solution
from capdyn.studies.frictions.settings import STUDY, Settings

REITER_CELLS = 12_000  # up to so many, Reiter's method takes seconds and needs no coarser grids
LINEAR_MOMENTS = "The cycle moments stay linear: one path under perfect foresight implies none."
COARSE = "Responses and cycle moments are on the grids of `coarse`; the rest on those of `numerics`."
COARSE_GAP, COARSE_LIMIT = "Gap between the linear responses on the two grids, over their peak", 0.05


def solve(settings: Settings, method: str, seed: int) -> Solution:
    """The steady state, the responses to productivity, and the moments of plants and of the cycle."""
    if method not in STUDY.methods:
        raise ConfigError(f"Unknown method '{method}'. {nearest(method, STUDY.methods)}")
    p = settings.parameters
    solved = economy(p, settings.numerics)
    solution = linear_solution(solved, p, settings.simulation, seed)[0]
    if method == "linear":
        return solution
    if method == "transition":
        return _with(solution, Solution(irf=cycle.nonlinear_responses(solved, p), notes=(LINEAR_MOMENTS,)))

    if method == "krusell_smith" or solved.firms().value.size > REITER_CELLS:
        solved = economy(p, settings.coarse.applied(settings.numerics))
        gap = cycle.response_gap(cycle.linear_responses(solved, p), dict(solution.irf))
        warned = doubts([Check(COARSE_GAP, gap, COARSE_LIMIT)], "Try finer grids under `coarse`.")
        solution = _with(solution, Solution(accuracy={COARSE_GAP: gap}, notes=(COARSE, *warned)))
    if method == "reiter":
        responses = cycle.reiter_responses(solved, p)
        return _with(solution, Solution(irf=responses, moments=cycle.population_moments(responses, p)))
    risky, checks = risky_solution(solved, p, settings.forecast_rules, seed)
    warned = doubts(checks, "Try a higher degree or more moment_nodes under `forecast_rules`.")
    return _with(solution, replace(risky, notes=(*risky.notes, *warned)))


def _with(solution: Solution, more: Solution) -> Solution:
    parts = ("irf", "moments", "moment_errors", "accuracy")
    merged = {part: {**getattr(solution, part), **getattr(more, part)} for part in parts}
    return replace(solution, **merged, notes=(*solution.notes, *more.notes))

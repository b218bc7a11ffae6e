"""What every method of solution returns. It imports no method, so an edit to one reruns no other."""

import logging
from collections.abc import Iterable, Mapping

from capdyn.firms.panel import Panel
from capdyn.reporting.results import Check
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.model.accuracy import residual_checks
from capdyn.studies.time_to_build.model.dynamics import Dynamics, Responses, business_cycle_moments
from capdyn.studies.time_to_build.model.equilibrium import SteadyState

LOGGER = logging.getLogger(__name__)

SHOCK_NOTES = {
    "matching": "Responses are to one more month to build; cycle moments are for that shock alone.",
    "productivity": "Responses are to one s.d. of productivity; cycle moments are for that shock alone.",
}
NO_FIXED_COST = (
    "With xi_bar = 0 firms are nearly indifferent to tiny orders, so inaction and the number of orders "
    "depend on the capital grid, and responses converge slowly with it."
)


def solution(
    steady_state: SteadyState,
    shock: str,
    responses: Responses,
    moments: Mapping[str, float],
    accuracy: Mapping[str, float],
    notes: Iterable[str] = (),
    panel: Panel | None = None,
    errors: Mapping[str, float] | None = None,
) -> Solution:
    """`moments` are those of the population unless they have `errors`. The `panel` adds Table IV's."""
    notes = (SHOCK_NOTES[shock], *notes, *([NO_FIXED_COST] if steady_state.parameters.xi_bar == 0 else []))
    errors = dict.fromkeys(moments, 0.0) | dict(errors or {})
    if panel:
        plants = panel.moments
        moments, errors, notes = {**plants, **moments}, {**plants.errors, **errors}, (*notes, *plants.notes)
    return Solution(
        steady_state.aggregates, responses, moments, accuracy=accuracy, notes=notes, moment_errors=errors
    )


def linear_solution(steady_state: SteadyState, dynamics: Dynamics, panel: Panel, shock: str) -> Solution:
    """The steady state, the responses to `shock`, and the moments of Tables IV and V."""
    cycle = business_cycle_moments(dynamics, steady_state.parameters, shocks=[shock])
    accuracy = by_name(residual_checks(steady_state))
    return solution(steady_state, shock, dynamics.headline(shock), cycle, accuracy, panel=panel)


def unsolved(method: str, error: Exception) -> Solution:
    """Stands for a second method that failed, which must not cost a user the main results."""
    LOGGER.warning("%s gave no solution: %s", method, error)
    return Solution(notes=(f"{method} gave no solution: {error}",))


def by_name(checks: Iterable[Check]) -> dict[str, float]:
    return {row.check: row.value for row in checks}

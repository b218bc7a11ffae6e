"""Solve the time-to-build model by one of its methods, without the workflow."""

from collections.abc import Callable
from dataclasses import replace

from capdyn.config.section import nearest
from capdyn.errors import ConfigError
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.model.calibration import calibrate
from capdyn.studies.time_to_build.model.dynamics import (
    headline_innovation,
    linear_responses,
    nonlinear_responses,
)
from capdyn.studies.time_to_build.model.equilibrium import solve_steady_state
from capdyn.studies.time_to_build.model.forecast_rules.report import krusell_smith_solution
from capdyn.studies.time_to_build.model.forecast_rules.solution import check_risk, solve_with_risk
from capdyn.studies.time_to_build.model.panel import simulate_panel
from capdyn.studies.time_to_build.model.reiter import reiter_solution, solve_by_reiter
from capdyn.studies.time_to_build.model.summary import linear_solution
from capdyn.studies.time_to_build.settings import Settings


def _sequence_space(settings: Settings, seed: int, nonlinear: bool = False) -> Solution:
    """The cycle's moments stay linear: a single path under perfect foresight implies none."""
    steady_state, shock = (
        solve_steady_state(settings.parameters, settings.numerics),
        settings.experiment.shock,
    )
    dynamics = linear_responses(steady_state)
    linear = linear_solution(
        steady_state, dynamics, simulate_panel(steady_state, settings.simulation, seed), shock
    )
    if not nonlinear:
        return linear
    innovation = headline_innovation(settings.parameters, shock)
    return replace(linear, irf=nonlinear_responses(steady_state, shock, innovation, dynamics.headline(shock)))


def _transition(settings: Settings, seed: int) -> Solution:
    return _sequence_space(settings, seed, nonlinear=True)


def _reiter(settings: Settings, seed: int) -> Solution:
    linearised = solve_by_reiter(settings.parameters, settings.numerics, settings.collocation)
    return reiter_solution(linearised, settings.experiment.shock, settings.simulation, seed)


def _krusell_smith(settings: Settings, seed: int) -> Solution:
    shock = settings.experiment.shock
    check_risk(settings.parameters, shock)
    risky = solve_with_risk(settings.parameters, settings.numerics, settings.forecast_rules, seed)
    return krusell_smith_solution(risky, shock, simulate_panel(risky.steady_state, settings.simulation, seed))


def _recalibrate(settings: Settings, seed: int) -> dict[str, float]:
    return calibrate(settings.parameters, settings.numerics, settings.simulation, settings.calibration, seed)


METHODS: dict[str, Callable[[Settings, int], Solution]] = {
    "linear": _sequence_space,
    "transition": _transition,
    "reiter": _reiter,
    "krusell_smith": _krusell_smith,
}
CALIBRATIONS = {"empirics/calibration": _recalibrate}


def solve(settings: Settings, method: str, seed: int) -> Solution:
    """The steady state, the responses to `experiment.shock`, and the moments of Tables IV and V."""
    if method not in METHODS:
        raise ConfigError(f"Unknown method '{method}'. {nearest(method, METHODS)}")
    return METHODS[method](settings, seed)

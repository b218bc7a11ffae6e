"""Solve the model of Bachmann and Ma by one of its methods, without the workflow."""

from capdyn.config.section import nearest
from capdyn.errors import ConfigError
from capdyn.solvers.solution import Solution
from capdyn.studies.lumpy_inventories.empirics.cycles import cycle_errors, cycle_moments
from capdyn.studies.lumpy_inventories.model import dynamics
from capdyn.studies.lumpy_inventories.model.aggregate_risk import solve_with_risk
from capdyn.studies.lumpy_inventories.model.calibration import calibrate
from capdyn.studies.lumpy_inventories.model.stationary_summary import stationary_solution
from capdyn.studies.lumpy_inventories.model.steady_state import solve_steady_state
from capdyn.studies.lumpy_inventories.parameters import CALIBRATED
from capdyn.studies.lumpy_inventories.settings import STUDY, Settings

RISKY_PERIODS = {"autoregression": 100, "appendix": 40}
APPENDIX_NOTE = (
    "Responses as in Appendix A.3: productivity fades faster than agents expect, so only the impact is "
    "comparable with an ordinary response."
)


def solve(settings: Settings, method: str, seed: int) -> Solution:
    """The steady state, the responses to one s.d. of productivity, and the moments of Table 3."""
    if method not in STUDY.methods:
        raise ConfigError(f"Unknown method '{method}'. {nearest(method, STUDY.methods)}")
    state = solve_steady_state(settings.parameters, settings.numerics)
    if method == "linear":
        return dynamics.linear_solution(state)
    if method == "transition":
        return dynamics.transition_solution(state)
    options = settings.krusell_smith
    economy = solve_with_risk(settings.parameters, settings.numerics, options, seed)
    appendix, test = options.responses == "appendix", economy.den_haan()
    respond = economy.appendix_responses if appendix else economy.responses
    coefficients = economy.coefficients().stack().dropna()
    series = economy.simulated_series()
    return stationary_solution(
        state,
        irf=respond(RISKY_PERIODS[options.responses]),
        moments=cycle_moments(series),
        moment_errors=cycle_errors(series),
        decision_rule={f"{rule}: {term}": value for (rule, term), value in coefficients.items()},
        accuracy={
            "simulated_excess_demand": economy.fresh_history.largest_excess_demand,
            **{f"den_haan_max_{name}": value for name, value in test.maximum.items()},
            **{f"den_haan_mean_{name}": value for name, value in test.mean.items()},
        },
        notes=(*economy.notes, *[APPENDIX_NOTE] * appendix),
    )


def _calibration(settings: Settings, seed: int) -> dict[str, float]:
    calibrated = calibrate(settings.parameters, settings.numerics, settings.targets)
    return {name: getattr(calibrated, name) for name in CALIBRATED}


CALIBRATIONS = {"published/calibration": _calibration}

"""`capdyn solve time_to_produce`."""

from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_produce.model.calibration import calibrate
from capdyn.studies.time_to_produce.model.methods import solve_economy
from capdyn.studies.time_to_produce.model.summary import summarise
from capdyn.studies.time_to_produce.settings import Settings


def solve(settings: Settings, method: str, seed: int) -> Solution:
    solved = solve_economy(settings.parameters, settings.numerics, settings.simulation, method, seed)
    return summarise(solved, settings.numerics.horizon)


def _calibrate(settings: Settings, seed: int) -> dict[str, float]:
    return calibrate(settings.parameters, settings.targets, settings.numerics, settings.simulation, seed)


CALIBRATIONS = {"empirics/calibration": _calibrate}

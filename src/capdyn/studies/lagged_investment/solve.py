"""One scenario: the steady state, the moments of a simulated panel and section 3's linear rule."""

from typing import TYPE_CHECKING

from capdyn.errors import ConfigError
from capdyn.solvers.solution import Solution
from capdyn.studies.lagged_investment.model.panel import solve_and_simulate
from capdyn.studies.lagged_investment.model.summary import summarise
from capdyn.studies.lagged_investment.settings import CALIBRATED, MAIN, Settings

if TYPE_CHECKING:
    from capdyn.studies.lagged_investment.empirics.estimation import Estimator


def solve(settings: Settings, method: str | None, seed: int) -> Solution:
    return summarise(*solve_and_simulate(settings.parameters, settings.numerics, settings.simulation, seed))


def printed_estimator(settings: Settings, seed: int) -> "Estimator":
    """The estimations that target Table 1's printed moments, and so need no data."""
    from capdyn.studies.lagged_investment.empirics.estimation import Estimator, Targets  # slow to import

    calibrated = {name: getattr(settings.parameters, name) for name in CALIBRATED}
    targets = Targets.printed(settings.estimation.printed, settings.estimation.printed_firms)
    return Estimator(calibrated, settings.numerics, settings.simulation, settings.estimation, targets, seed)


def _estimate(settings: Settings, seed: int) -> dict[str, float]:
    if settings.estimation.targets == "panel":
        raise ConfigError(
            "estimation.targets is panel, so run the workflow first: capdyn run lagged_investment"
        )
    estimator = printed_estimator(settings, seed)
    searches = [estimator.search(MAIN, start) for start in range(settings.estimation.starts)]
    best = min(searches, key=lambda found: found.criterion)
    return best.estimates | settings.estimation.variants[MAIN].fixed


CALIBRATIONS = {"empirics/estimates": _estimate}

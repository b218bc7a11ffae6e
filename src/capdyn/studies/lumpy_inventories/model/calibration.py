"""The parameters that meet the targets of section 3.

Five smooth targets give A, theta_m, theta_n, the storage cost and the ordering cost together. The spike
share jumps whenever a vintage crosses the threshold, so zeta_bar is bracketed apart, at given prices, and
the two steps alternate. Output's volatility is then proportional to sigma_z.
"""

import math

import scipy  # which loads a subpackage only when it is used

from capdyn.errors import SolverError
from capdyn.firms import equilibrium
from capdyn.solvers.steady_state import find_root
from capdyn.studies.lumpy_inventories.model.dynamics import linear_responses, population_moments
from capdyn.studies.lumpy_inventories.model.firm_years import CapitalFirms, annual_statistics
from capdyn.studies.lumpy_inventories.model.firms import intermediate_firms
from capdyn.studies.lumpy_inventories.model.steady_state import ROOM, SteadyState, solve_steady_state
from capdyn.studies.lumpy_inventories.parameters import Numerics, Parameters, Targets

SMOOTH_TARGETS = ("hours", "material_share", "labor_share", "storage_cost_share", "inventory_sales_ratio")
SMOOTH_TOLERANCE, SPIKE_TOLERANCE = 2e-5, 5e-4
MAX_ROUNDS = 8
ADVICE = "No parameters near the configured ones meet the `targets`; change either."


def calibrate(start: Parameters, numerics: Numerics, targets: Targets) -> Parameters:
    """`start` with the values named in `parameters.CALIBRATED` replaced; its own serve as the first guess."""
    floors = {"zeta_bar": 0.02, "epsilon_bar": 0.1, "sigma_z": 0.001}
    given = start.replace(**{name: max(getattr(start, name), floor) for name, floor in floors.items()})
    for _ in range(MAX_ROUNDS):
        state = _meet_smooth_targets(given, numerics, targets)
        zeta_bar = _meet_spike_share(state, targets.spike_share)
        if abs(math.log(zeta_bar / given.zeta_bar)) < 0.005:
            volatility = population_moments(linear_responses(state))["output_sd"]
            return state.parameters.replace(
                zeta_bar=zeta_bar, sigma_z=given.sigma_z * targets.output_sd / volatility
            )
        given = state.parameters.replace(zeta_bar=zeta_bar)
    raise SolverError(f"The calibration did not settle in {MAX_ROUNDS} rounds. {ADVICE}")


def largest_miss(state: SteadyState, targets: Targets) -> float:
    """Relative to the target, unless that is zero."""
    values = (
        state.aggregates
        | annual_statistics(state.capital_firms)
        | population_moments(linear_responses(state))
    )
    return max(abs(values[name] - target) / (target or 1) for name, target in targets.model_dump().items())


def _meet_smooth_targets(given: Parameters, numerics: Numerics, targets: Targets) -> SteadyState:
    latest: list[SteadyState] = []

    def residuals(values: dict[str, float]) -> dict[str, float]:
        changes = dict(values)
        changes["theta_n"] = changes.pop("labor_part") * (1 - changes["theta_m"])
        stored = latest[0].solved.to_arrays() if latest else None  # on the same grids, the gaps are smooth
        latest[:] = [solve_steady_state(given.replace(**changes), numerics, stored=stored)]
        return {name: latest[0].aggregates[name] - getattr(targets, name) for name in SMOOTH_TARGETS}

    # Labour's part of what materials leave keeps returns decreasing at every trial.
    bounds = {
        "labor_disutility": (0.05, 100.0),
        "theta_m": (0.02, 0.95),
        "labor_part": (0.0, 0.97),
        "storage_cost": (0.0, 1.0),
        "epsilon_bar": (0.02, 50.0),
    }
    guess = given.model_dump() | {"labor_part": given.theta_n / (1 - given.theta_m)}
    find_root(
        residuals,
        {name: guess[name] for name in bounds},
        bounds=bounds,
        tolerance=SMOOTH_TOLERANCE,
        advice=ADVICE,
    )
    return latest[0]


def _meet_spike_share(state: SteadyState, target: float) -> float:
    """Spikes grow rarer as costs rise, except for costs so small that most investment is too."""

    def gap(log_cost: float) -> float:
        given = state.parameters.replace(zeta_bar=math.exp(log_cost))
        firms = equilibrium(
            [intermediate_firms(given, state.numerics, ROOM)], parameters=state.prices
        ).firms()
        return annual_statistics(CapitalFirms.of(given, firms))["spike_share"] - target

    near = math.log(state.parameters.zeta_bar)
    step = math.copysign(0.25, gap(near))
    for _ in range(6):
        if gap(near + step) * step <= 0:
            return math.exp(scipy.optimize.brentq(gap, near, near + step, xtol=SPIKE_TOLERANCE))
        near += step
    return math.exp(near)

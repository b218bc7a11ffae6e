"""Our calibration: four parameters that give four US moments, with the others left as assumed.

Each parameter mainly serves one target, as `SERVES` lists. Perturbation is too rough with this much risk, so
the moments are those of a cubic projection. Every trial uses the same shocks, which makes the system smooth.
"""

import math

import numpy as np

from capdyn.errors import SolverError
from capdyn.solvers.steady_state import find_root
from capdyn.studies.time_to_produce.model.methods import solve_economy
from capdyn.studies.time_to_produce.model.moments import growth_moments, return_moments
from capdyn.studies.time_to_produce.parameters import Numerics, Parameters, Simulation
from capdyn.studies.time_to_produce.settings import Targets

SERVES = {
    "sigma": "output_growth_sd",
    "rho": "consumption_growth_sd",
    "beta": "risk_free_mean",
    "gamma": "sharpe_ratio",
}
TOLERANCE = 2e-3  # of each moment, relative to its target
_DEGREE = 3
_BOUNDS = {"sigma": (1e-4, 0.2), "rho": (1e-3, 0.9), "beta": (1e-4, 0.1), "gamma": (0.5, 500)}
_GAMMA_PER_SHARPE = 125  # only a place to start


def calibrate(
    assumed: Parameters, targets: Targets, numerics: Numerics, simulation: Simulation, seed: int
) -> dict[str, float]:
    """The values of sigma, rho, beta and gamma. The search is in logs, and of 1 - rho and 1 - beta."""
    numerics = numerics.replace(degree=min(numerics.degree or _DEGREE, _DEGREE))

    def values(logs: dict[str, float]) -> dict[str, float]:
        return {name: 1 - math.exp(x) if name in ("rho", "beta") else math.exp(x) for name, x in logs.items()}

    def misses(logs: dict[str, float]) -> dict[str, float]:
        try:
            solved = solve_economy(assumed.replace(**values(logs)), numerics, simulation, "projection", seed)
        except SolverError:
            return dict.fromkeys(SERVES.values(), np.nan)  # the search steps back
        moments = growth_moments(solved) | return_moments(solved)
        return {name: moments[name] / getattr(targets, name) - 1 for name in SERVES.values()}

    start = {
        "sigma": targets.output_growth_sd / 100 / (1 - assumed.alpha),
        "rho": 1 - assumed.rho,
        "beta": 1 - assumed.beta,
        "gamma": _GAMMA_PER_SHARPE * targets.sharpe_ratio,
    }
    try:
        root = find_root(
            misses,
            {name: math.log(value) for name, value in start.items()},
            bounds={name: (math.log(low), math.log(high)) for name, (low, high) in _BOUNDS.items()},
            tolerance=TOLERANCE,
            max_steps=12,
            advice="Change time_to_produce.targets, or remove the scenario with  scenarios: {ours: null}.",
        )
    except SolverError as error:
        cause = str(error).partition(": ")[2]
        raise SolverError(f"No calibration meets the targets (values are logs): {cause}") from None
    return values(root.values)

"""The recalibrated parameters, beside Table I and their targets."""

import math
from collections.abc import Mapping

import pandas as pd

from capdyn.reporting.results import Table
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.model.method_settings import Targets
from capdyn.studies.time_to_build.parameters import Parameters


def calibration_table(
    start: Mapping[str, float], fitted: Parameters, targets: Targets, solution: Solution
) -> Table:
    levels, moments = solution.steady_state, solution.moments
    rows = {
        "psi": ("Hours", targets.hours, levels["hours"]),
        "xi_bar": ("Positive spikes", targets.positive_spikes, moments["positive_spikes"]),
        "resale_price": ("Negative spikes", targets.negative_spikes, moments["negative_spikes"]),
        "mu_m": ("Time to build, months", targets.months_to_build, levels["time_to_build"]),
        "rho_m": ("Autocorrelation of its log", targets.time_to_build_autocorr, fitted.rho_m),
        "sigma_m": (
            "S.d. of its log",
            targets.time_to_build_sd,
            fitted.sigma_m / math.sqrt(1 - fitted.rho_m**2),
        ),
    }
    frame = pd.DataFrame(
        [(name, start[name], getattr(fitted, name), *row) for name, row in rows.items()],
        columns=["Parameter", "Before", "Fitted", "Moment", "Target", "Model"],
    )
    caption = (
        "Not in the paper: its procedure of Section 5 on our grids. Positive spikes move little with xi_bar, "
        "so that value is loosely determined."
    )
    return Table(frame, "Table I recalibrated", caption)

"""Responses to productivity, in log points from impact, and the moments of the business cycle."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capdyn.econometrics.filters import CycleMoments, hp_cycle, hp_moments
from capdyn.econometrics.jackknife import block_errors
from capdyn.errors import SolverError
from capdyn.firms import Equilibrium
from capdyn.firms.paths import Paths
from capdyn.studies.frictions.parameters import Parameters

Responses = dict[str, np.ndarray]

CYCLE = ("output", "consumption", "investment", "hours")
VARIABLES = (*CYCLE, "capital", "tfp", "wage", "productivity")


def smoothing(p: Parameters) -> float:
    """The HP filter's: 100 for years, as in Khan and Thomas (2008), and 1,600 for quarters."""
    return 100.0 * p.periods_per_year**2


def log_productivity(p: Parameters, periods: int) -> np.ndarray:
    return p.sigma_z * p.rho_z ** np.arange(periods)


def in_percent(changes: Mapping[str, np.ndarray], steady: Mapping[str, float]) -> Responses:
    return {name: 100 * changes[name] / steady[name] for name in VARIABLES}


def in_logs(paths: Paths) -> Responses:
    if negative := [name for name in VARIABLES if paths[name].min() <= 0]:
        raise SolverError(f"Aggregate {negative[0]} turns negative, so it has no logarithm. Lower sigma_z.")
    return {name: 100 * np.log(paths[name] / paths.steady[name]) for name in VARIABLES}


def linear_responses(solved: Equilibrium, p: Parameters) -> Responses:
    return in_percent(
        solved.response(productivity=log_productivity(p, solved.horizon)).changes, solved.steady
    )


def nonlinear_responses(solved: Equilibrium, p: Parameters) -> Responses:
    path = np.expm1(log_productivity(p, solved.horizon))
    return in_logs(
        solved.transition(productivity=path, tolerance=max(1e-5 * p.sigma_z, 10 * solved.tolerance))
    )


def reiter_responses(solved: Equilibrium, p: Parameters) -> Responses:
    unit = solved.reiter(productivity=p.rho_z).response("productivity", solved.horizon)
    return in_percent({name: p.sigma_z * unit[name] for name in VARIABLES}, solved.steady)


def response_gap(responses: Responses, reference: Responses, periods: int = 40) -> float:
    """The largest gap in a main aggregate over the first `periods`, relative to the reference's peak."""
    periods = min(periods, len(responses["output"]), len(reference["output"]))
    pairs = [(responses[name][:periods], reference[name][:periods]) for name in (*CYCLE, "capital")]
    return float(np.max([np.abs(ours - other).max() / (np.abs(other).max() or 1.0) for ours, other in pairs]))


def population_moments(responses: Responses, p: Parameters) -> dict[str, float]:
    """`<name>_sd` in percent, `<name>_autocorr` and `<name>_output_corr`, of HP-filtered logs."""
    return _named(hp_moments({name: responses[name] for name in CYCLE}, smoothing(p)))


def simulated_moments(
    history: Paths, p: Parameters, burn_in: int
) -> tuple[dict[str, float], dict[str, float]]:
    """The same of a simulation, and their standard errors by the jackknife over stretches of it."""
    logs = in_logs(history)
    cycles = hp_cycle(pd.DataFrame({name: logs[name][burn_in:] for name in CYCLE}), smoothing(p))
    return _named(_sample(cycles)), block_errors(lambda rows: _named(_sample(rows)), cycles)


def _sample(cycles: pd.DataFrame) -> CycleMoments:
    return CycleMoments(cycles.std(), cycles.corrwith(cycles.shift()), cycles.corr())


def _named(cycle: CycleMoments) -> dict[str, float]:
    moments = {f"{name}_sd": cycle.sd[name] for name in CYCLE}
    moments |= {f"{name}_autocorr": cycle.autocorr[name] for name in CYCLE}
    moments |= {f"{name}_output_corr": cycle.correlation["output"][name] for name in CYCLE[1:]}
    return {name: float(value) for name, value in moments.items()}

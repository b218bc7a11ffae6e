"""The calibration of Section 5: hours, both spike shares and the matching process.

Firms care about xi_bar and the wage only through one search cost (see `model.markets`). So xi_bar and the
resale price are fitted to the spike shares at a given wage, with no market to clear, and psi and xi_bar
are then rescaled to the target for hours in closed form. Every trial's panel has the same random numbers.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy  # which loads a subpackage only when it is used

from capdyn.errors import ConfigError, SolverError
from capdyn.firms import Firms, equilibrium
from capdyn.progress import progress
from capdyn.studies.time_to_build.model.equilibrium import SteadyState
from capdyn.studies.time_to_build.model.firm import blocks, declare
from capdyn.studies.time_to_build.model.markets import frictionless_consumption
from capdyn.studies.time_to_build.model.method_settings import Targets
from capdyn.studies.time_to_build.model.panel import simulate_panel, spike_shares
from capdyn.studies.time_to_build.parameters import Numerics, Parameters, Simulation

FITTED = ("psi", "xi_bar", "resale_price")
FIRST_XI_BAR = 0.01  # where the search starts if the parameters have no search cost
# The unknowns are the log of xi_bar, relative to its start, and the resale price.
LOWEST, HIGHEST = np.array([-6.0, 0.0]), np.array([4.0, 1.0])
DIFFERENCES, LONGEST_STEPS = np.array([0.5, 0.04]), np.array([1.5, 0.2])  # wide: the shares are simulated
MAX_STEPS, HALVINGS = 10, 3

ROUGH_TOLERANCE = 1e-4

Declare = Callable[[Parameters], Firms]


class Trial(NamedTuple):
    steady_state: SteadyState  # at a given consumption, which need not clear the market
    spikes: np.ndarray  # positive, negative
    miss: float  # the larger gap to a target, over the tolerance

    @property
    def matched(self) -> bool:
        return self.miss <= 1


def calibrate(
    parameters: Parameters, numerics: Numerics, simulation: Simulation, targets: Targets, seed: int
) -> dict[str, float]:
    """The values of psi, xi_bar, the resale price and the matching process that meet the targets."""
    values, shortfall = nearest_calibration(parameters, numerics, simulation, targets, seed)
    if shortfall:
        raise SolverError(f"{shortfall} Change those targets or raise calibration.spike_tolerance.")
    return values


def nearest_calibration(
    parameters: Parameters, numerics: Numerics, simulation: Simulation, targets: Targets, seed: int
) -> tuple[dict[str, float], str]:
    """The best values found, and a sentence that says so if they miss the spike shares."""
    process = matching_process(parameters, targets)
    parameters = parameters.replace(**process, xi_bar=parameters.xi_bar or FIRST_XI_BAR)
    best = fit_spikes(
        lambda trial: Firms(**declare(trial, numerics)), parameters, numerics, targets, simulation, seed
    )
    shortfall = (
        f"The spike shares {targets.positive_spikes:g} and {targets.negative_spikes:g} were not reached; "
        f"the nearest xi_bar and resale_price give {best.spikes[0]:.4f} and {best.spikes[1]:.4f}."
    )
    fitted = rescaled(best.steady_state, targets.hours)
    return {name: getattr(fitted, name) for name in FITTED} | process, "" if best.matched else shortfall


def matching_process(parameters: Parameters, targets: Targets) -> dict[str, float]:
    """Time to build is one period over q, so its log moves as minus log m."""
    q, rho = 12 / parameters.periods_per_year / targets.months_to_build, targets.time_to_build_autocorr
    if q > 1:
        raise ConfigError("calibration.months_to_build cannot be shorter than one period of the model.")
    return {
        "mu_m": parameters.mu_m * q / parameters.delivery_probability,
        "rho_m": rho,
        "sigma_m": targets.time_to_build_sd * math.sqrt(1 - rho**2),
    }


def rescaled(steady_state: SteadyState, hours: float) -> Parameters:
    """The psi and xi_bar at which these firms, scaled up, clear the market and employ `hours`."""
    p, levels = steady_state.parameters, steady_state.solved.steady
    # Every quantity of goods is proportional to a power of the wage, and hours to that over the wage.
    elasticity, more_hours = p.nu / (1 - p.alpha - p.nu), hours / levels["hours"]
    wage = more_hours ** (-1 / (1 + elasticity))
    consumption = wage**-elasticity * (levels["output"] - levels["investment"])
    return p.replace(psi=wage * levels["wage"] / consumption**p.sigma, xi_bar=more_hours * p.xi_bar)


def fit_spikes(
    firms: Declare,
    parameters: Parameters,
    numerics: Numerics,
    targets: Targets,
    simulation: Simulation,
    seed: int,
) -> Trial:
    """The trial nearest to the spike shares, by damped Broyden steps from `parameters`."""
    wanted, stored = np.array([targets.positive_spikes, targets.negative_spikes]), None
    given = {"consumption": frictionless_consumption(parameters), "matching": 0.0, "productivity": 0.0}

    def evaluate(point: np.ndarray) -> tuple[Trial, np.ndarray]:
        nonlocal stored
        at = parameters.replace(xi_bar=parameters.xi_bar * math.exp(point[0]), resale_price=float(point[1]))
        solved = equilibrium(blocks(at, firms(at)), shocks=given, tolerance=ROUGH_TOLERANCE, stored=stored)
        steady_state, stored = SteadyState(at, numerics, solved), solved.to_arrays()
        spikes = np.array(spike_shares(simulate_panel(steady_state, simulation, seed)))
        miss = float(np.abs(spikes - wanted).max() / targets.spike_tolerance)
        # Square roots of shares have equal sampling errors, and are nearer to linear in the unknowns.
        return Trial(steady_state, spikes, miss), np.sqrt(spikes) - np.sqrt(wanted)

    point, slopes = np.array([0.0, parameters.resale_price]), None
    best, gap = evaluate(point)
    for _ in progress(range(MAX_STEPS), "spike shares"):
        if best.matched:
            break
        fresh = slopes is None
        if slopes is None:
            moves = np.where(point - DIFFERENCES < LOWEST, DIFFERENCES, -DIFFERENCES)
            slopes = np.column_stack([evaluate(point + move)[1] - gap for move in np.diag(moves)]) / moves
        for length in 2.0 ** -np.arange(HALVINGS if fresh else 1):
            low = np.maximum(LOWEST - point, -length * LONGEST_STEPS)
            high = np.minimum(HIGHEST - point, length * LONGEST_STEPS)
            step = scipy.optimize.lsq_linear(slopes, -length * gap, (low, high), method="bvls").x
            trial, trial_gap = evaluate(np.clip(point + step, LOWEST, HIGHEST))
            if trial.matched or trial_gap @ trial_gap < 0.98 * gap @ gap:
                scaled = step / LONGEST_STEPS**2
                slopes = slopes + np.outer(trial_gap - gap - slopes @ step, scaled) / (step @ scaled)
                point, best, gap = point + step, trial, trial_gap
                break
        else:
            if fresh:
                break
            slopes = None
    return best

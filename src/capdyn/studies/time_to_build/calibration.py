"""The calibration of Section 5: hours, both spike shares and the matching process.

In their own units firms care about xi_bar and the wage only through one search cost. So that cost and
the resale price are fitted to the spike shares with no market to clear, and psi and xi_bar then follow
from the target for hours in closed form. Every trial simulates the panel from the same random numbers.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear

from capdyn.errors import ConfigError, SolverError
from capdyn.progress import progress
from capdyn.studies.time_to_build.method_settings import Targets
from capdyn.studies.time_to_build.model.equilibrium import ROUGH_TOLERANCE, solve_firms, solve_steady_state
from capdyn.studies.time_to_build.model.firm import Firms
from capdyn.studies.time_to_build.model.markets import Markets
from capdyn.studies.time_to_build.model.panel import Choices, choices_of, simulate_choices, spike_shares
from capdyn.studies.time_to_build.parameters import Numerics, Parameters, Simulation

FITTED = ("psi", "xi_bar", "resale_price")
FIRST_XI_BAR = 0.01  # where the search starts if the parameters have no search cost
# The unknowns are the log of the search cost, relative to its start, and the resale price.
LOWEST, HIGHEST = np.array([-6.0, 0.0]), np.array([4.0, 1.0])
DIFFERENCES, LONGEST_STEPS = np.array([0.5, 0.04]), np.array([1.5, 0.2])  # wide: the shares are simulated
MAX_STEPS, HALVINGS = 10, 3

# Solves the firms' problem at these parameters and this search cost; gives their choices and totals.
FirmSolver = Callable[[Parameters, float], tuple[Choices, Mapping[str, float]]]


class Trial(NamedTuple):
    parameters: Parameters
    cost: float
    totals: Mapping[str, float]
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
    latest = solve_steady_state(parameters, numerics.replace(tolerance=ROUGH_TOLERANCE)).firms

    def solve(trial: Parameters, cost: float) -> tuple[Choices, Mapping[str, float]]:
        nonlocal latest
        previous, latest = latest, Firms(trial, latest.grids, cost)
        latest.value, latest.distribution = previous.value, previous.distribution
        policy, totals = solve_firms(latest, ROUGH_TOLERANCE / 2)
        return choices_of(latest, policy), totals

    best = fit_spikes(solve, parameters, latest.cost, targets, simulation, seed)
    shortfall = (
        f"The spike shares {targets.positive_spikes:g} and {targets.negative_spikes:g} were not reached; "
        f"the nearest xi_bar and resale_price give {best.spikes[0]:.4f} and {best.spikes[1]:.4f}."
    )
    fitted = markets_for_hours(best.parameters, best.cost, best.totals, targets.hours).parameters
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


def markets_for_hours(
    parameters: Parameters, cost: float, totals: Mapping[str, float], hours: float
) -> Markets:
    """The steady state, with its psi and xi_bar, in which firms with these totals employ `hours`."""
    output = parameters.user_cost / parameters.alpha * totals["firm_revenue"]
    wage_bill = parameters.nu * output + cost * totals["firm_search"]
    # The unit of capital is proportional to a power of the wage, and hours are unit x wage bill / wage.
    elasticity = parameters.nu / (1 - parameters.alpha - parameters.nu)
    unit_at_one = Markets(parameters.replace(psi=1.0), 1.0).capital_unit
    wage = (unit_at_one * wage_bill / hours) ** (1 / (1 + elasticity))
    unit = unit_at_one * wage**-elasticity
    consumption = unit * (output - parameters.delivery_probability * totals["firm_backlog"])
    psi, xi_bar = wage / consumption**parameters.sigma, cost * parameters.phi * unit / wage
    return Markets(parameters.replace(psi=psi, xi_bar=xi_bar), consumption)


def fit_spikes(
    solve: FirmSolver,
    parameters: Parameters,
    cost: float,
    targets: Targets,
    simulation: Simulation,
    seed: int,
) -> Trial:
    """The trial nearest to the spike shares, by damped Broyden steps from `cost` and `parameters`."""
    wanted = np.array([targets.positive_spikes, targets.negative_spikes])

    def evaluate(point: np.ndarray) -> tuple[Trial, np.ndarray]:
        at, at_cost = parameters.replace(resale_price=float(point[1])), cost * math.exp(point[0])
        choices, totals = solve(at, at_cost)
        spikes = np.array(spike_shares(simulate_choices(choices, simulation, seed)))
        miss = float(np.abs(spikes - wanted).max() / targets.spike_tolerance)
        # Square roots of shares have equal sampling errors, and are nearer to linear in the unknowns.
        return Trial(at, at_cost, totals, spikes, miss), np.sqrt(spikes) - np.sqrt(wanted)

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
            step = lsq_linear(slopes, -length * gap, (low, high), method="bvls").x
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

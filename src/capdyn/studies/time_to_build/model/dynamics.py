"""Responses to shocks (Section 6), the historical decomposition (Figure 4) and Table V's moments.

Responses are log deviations from the steady state, times 100, and period 0 is the impact.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from capdyn.econometrics.filters import CycleMoments, hp_moments
from capdyn.errors import ConfigError, DataError
from capdyn.solvers.sequence_space.economy import Economy
from capdyn.studies.time_to_build.model.equilibrium import SteadyState
from capdyn.studies.time_to_build.parameters import Parameters

Responses = dict[str, np.ndarray]

VARIABLES = (
    *("output", "consumption", "investment", "capital", "hours", "tfp", "time_to_build"),
    *("orders", "backlog", "inaction", "order_count"),
)
EXPERIMENTS = ("one_month", "direct_channel", "productivity", "matching")
CYCLE_VARIABLES = ("output", "consumption", "investment", "hours")
QUARTERLY_SMOOTHING = 100_000
TRANSITION_TOLERANCE = 1e-4  # excess supply of goods, relative to the peak response of consumption


@dataclass(frozen=True)
class Dynamics:
    """Linear responses, each by the names in `VARIABLES`."""

    one_month: Responses  # to a fall in m that adds a month to time to build
    direct_channel: Responses  # the same, with surprises in z that hold measured TFP constant
    productivity: Responses  # to an innovation of one s.d. in log z
    matching: Responses  # to an innovation of +1 in log m
    target_jacobian: np.ndarray  # of the goods market to consumption

    def headline(self, shock: str) -> Responses:
        """The responses to `headline_innovation`."""
        return self.one_month if shock == "matching" else self.productivity

    def to_arrays(self) -> dict[str, Any]:
        arrays = {f"{case}.{name}": getattr(self, case)[name] for case in EXPERIMENTS for name in VARIABLES}
        return arrays | {"target_jacobian": self.target_jacobian}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> "Dynamics":
        cases = {
            case: {name: np.asarray(arrays[f"{case}.{name}"]) for name in VARIABLES} for case in EXPERIMENTS
        }
        return cls(**cases, target_jacobian=np.asarray(arrays["target_jacobian"]))


def matching_innovation(parameters: Parameters, months: float) -> float:
    """The change in log m that lengthens time to build by `months`."""
    if parameters.months_to_build + months < 12 / parameters.periods_per_year:
        raise ConfigError(
            f"Time to build is {parameters.months_to_build:.3g} months and cannot change by {months:g}: "
            "it lasts at least one period."
        )
    return -math.log1p(months / parameters.months_to_build)


def headline_innovation(parameters: Parameters, shock: str) -> float:
    """One more month to build, or one s.d. of productivity."""
    return matching_innovation(parameters, 1.0) if shock == "matching" else parameters.sigma_z


def persistence(parameters: Parameters) -> dict[str, float]:
    return {"matching": parameters.rho_m, "productivity": parameters.rho_z}


def innovation_sd(parameters: Parameters) -> dict[str, float]:
    return {"matching": parameters.sigma_m, "productivity": parameters.sigma_z}


def in_percent(changes: Mapping[str, np.ndarray], economy: Economy) -> Responses:
    # Without adjustment costs nobody is inactive, and a share of zero has no percentage change.
    levels = {
        name: math.inf if name == "inaction" and level < 1e-9 else level
        for name, level in economy.steady.items()
    }
    return {name: 100 * changes[name] / levels[name] for name in VARIABLES}


def unit_responses(economy: Economy, parameters: Parameters, shock: str) -> Responses:
    """In sequence space, to an innovation of +1 in log m or log z."""
    path = persistence(parameters)[shock] ** np.arange(economy.horizon)
    return in_percent(economy.linear_response({shock: path}), economy)


def linear_responses(steady_state: SteadyState) -> Dynamics:
    parameters, economy = steady_state.parameters, steady_state.economy
    matching = unit_responses(economy, parameters, "matching")
    productivity = unit_responses(economy, parameters, "productivity")
    one_month = scaled(matching, matching_innovation(parameters, 1.0))
    offset = _surprises(productivity, "tfp", -one_month["tfp"])
    return Dynamics(
        one_month=one_month,
        direct_channel={name: one_month[name] + offset[name] for name in VARIABLES},
        productivity=scaled(productivity, parameters.sigma_z),
        matching=matching,
        target_jacobian=economy.target_jacobian,
    )


def transition_responses(steady_state: SteadyState, dynamics: Dynamics, months: float = 1.0) -> Responses:
    """The nonlinear response, under perfect foresight, to a shock that adds `months` to time to build."""
    innovation = matching_innovation(steady_state.parameters, months)
    return nonlinear_responses(steady_state, "matching", innovation, scaled(dynamics.matching, innovation))


def nonlinear_responses(
    steady_state: SteadyState, shock: str, innovation: float, linear: Responses
) -> Responses:
    """The perfect-foresight response to either shock. The `linear` one sets how exactly markets clear."""
    path = innovation * persistence(steady_state.parameters)[shock] ** np.arange(
        steady_state.numerics.horizon
    )
    tolerance = max(TRANSITION_TOLERANCE * np.abs(linear["consumption"]).max() / 100, 1e-11)
    paths = steady_state.solved.transition(start=None, tolerance=tolerance, **{shock: path})
    with np.errstate(invalid="ignore", divide="ignore"):  # net orders may turn negative: no logarithm
        return {name: 100 * np.log(paths[name] / paths.steady[name]) for name in VARIABLES}


def historical_paths(dynamics: Dynamics, log_matching: ArrayLike) -> Responses:
    """The model's paths, in percent, when surprises make log m follow the given deviations from its mean.

    The economy is in its steady state before the first period. A deviation of log m is minus that of log
    time to build.
    """
    path = np.asarray(log_matching, dtype=float)
    if path.ndim != 1 or not path.size or not np.isfinite(path).all():
        raise DataError("The path of log matching efficiency must be one series without missing values.")
    return _surprises(dynamics.matching, "time_to_build", -100 * path)


def business_cycle_moments(
    dynamics: Dynamics,
    parameters: Parameters,
    smoothing: float | None = None,
    shocks: Sequence[str] = ("matching",),
) -> dict[str, float]:
    """Table V in population: `<name>_sd` in percent, `<name>_autocorr` and `<name>_output_corr`.

    `smoothing` is the HP parameter, by default the paper's at the model's frequency. `shocks` may also
    name "productivity".
    """
    one_sd = {
        "matching": scaled(dynamics.matching, parameters.sigma_m),
        "productivity": dynamics.productivity,
    }
    return population_moments([one_sd[shock] for shock in shocks], parameters, smoothing)


def population_moments(
    one_sd: Sequence[Responses], parameters: Parameters, smoothing: float | None = None
) -> dict[str, float]:
    """As `business_cycle_moments`, from the responses to one s.d. of each independent shock."""
    responses = {name: np.column_stack([shock[name] for shock in one_sd]) for name in CYCLE_VARIABLES}
    return named_moments(
        hp_moments(responses, cycle_smoothing(parameters) if smoothing is None else smoothing)
    )


def cycle_smoothing(parameters: Parameters) -> float:
    return QUARTERLY_SMOOTHING * (parameters.periods_per_year / 4) ** 4


def named_moments(cycle: CycleMoments) -> dict[str, float]:
    moments = {f"{name}_sd": cycle.sd[name] for name in CYCLE_VARIABLES}
    moments |= {f"{name}_autocorr": cycle.autocorr[name] for name in CYCLE_VARIABLES}
    moments |= {f"{name}_output_corr": cycle.correlation["output"][name] for name in CYCLE_VARIABLES[1:]}
    return {name: float(value) for name, value in moments.items()}


def scaled(responses: Responses, size: float) -> Responses:
    return {name: size * path for name, path in responses.items()}


def _surprises(responses: Responses, variable: str, path: np.ndarray) -> Responses:
    """All paths under the series of unforeseen innovations that makes `variable` follow `path`."""
    periods = len(path)
    own = np.pad(responses[variable], (0, periods))[:periods]
    innovations = linalg.solve_triangular(linalg.toeplitz(own), path, lower=True)
    return {name: np.convolve(innovations, response)[:periods] for name, response in responses.items()}

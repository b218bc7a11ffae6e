"""Solve the time-to-build model by one of its methods, without the workflow."""

from collections.abc import Callable, Mapping
from typing import Protocol

import numpy as np

from capdyn.config.section import nearest
from capdyn.errors import ConfigError
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.model.accuracy import residual_checks
from capdyn.studies.time_to_build.model.dynamics import (
    Responses,
    business_cycle_moments,
    linear_responses,
    transition_responses,
)
from capdyn.studies.time_to_build.model.equilibrium import SteadyState, solve_steady_state
from capdyn.studies.time_to_build.model.panel import investment_moments, simulate_panel
from capdyn.studies.time_to_build.parameters import Numerics, Parameters, Simulation

NO_FIXED_COST = (
    "With xi_bar = 0 firms are nearly indifferent to tiny orders, so inaction and the number of orders "
    "depend on the capital grid, and responses converge slowly with it."
)


class ModelSettings(Protocol):
    @property
    def parameters(self) -> Parameters: ...

    @property
    def numerics(self) -> Numerics: ...

    @property
    def simulation(self) -> Simulation: ...


def _linear(
    steady_state: SteadyState, settings: ModelSettings, seed: int
) -> tuple[Responses, dict[str, float]]:
    dynamics = linear_responses(steady_state)
    return dynamics.one_month, business_cycle_moments(dynamics, settings.parameters)


def _transition(
    steady_state: SteadyState, settings: ModelSettings, seed: int
) -> tuple[Responses, dict[str, float]]:
    """Business-cycle moments stay linear: a single path under perfect foresight implies none."""
    dynamics = linear_responses(steady_state)
    return transition_responses(steady_state, dynamics), business_cycle_moments(dynamics, settings.parameters)


# A method gives the responses to one more month to build, and the business-cycle moments.
Method = Callable[[SteadyState, ModelSettings, int], tuple[Responses, dict[str, float]]]
METHODS: dict[str, Method] = {"linear": _linear, "transition": _transition}


def solve(settings: ModelSettings, method: str, seed: int) -> Solution:
    """The steady state, the responses to one more month to build, and the moments of Tables IV and V."""
    if method not in METHODS:
        raise ConfigError(f"Unknown method '{method}'. {nearest(method, METHODS)}")
    steady_state = solve_steady_state(settings.parameters, settings.numerics)
    responses, cycle_moments = METHODS[method](steady_state, settings, seed)
    firm_moments = investment_moments(simulate_panel(steady_state, settings.simulation, seed))
    return solution(steady_state, responses, firm_moments | cycle_moments)


def solution(
    steady_state: SteadyState, responses: Mapping[str, np.ndarray], moments: Mapping[str, float]
) -> Solution:
    return Solution(
        steady_state=steady_state.aggregates,
        irf=dict(responses),
        moments=dict(moments),
        accuracy={row.check: row.value for row in residual_checks(steady_state)},
        notes=(NO_FIXED_COST,) if steady_state.parameters.xi_bar == 0 else (),
    )

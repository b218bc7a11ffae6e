"""Solve the economy by any of the four methods, and simulate it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from capdyn.config.section import nearest
from capdyn.errors import ConfigError, SolverError
from capdyn.progress import progress
from capdyn.solvers.dynamic_model.model import (
    Approximation,
    DynamicModel,
    Paths,
    draw_shocks,
    impulse_responses,
)
from capdyn.solvers.perturbation import Perturbation, perturb
from capdyn.solvers.projection.fit import Projection, check_degree, project, simulated_box, unknowns
from capdyn.studies.time_to_produce.model.economy import SHOCK, Economy
from capdyn.studies.time_to_produce.parameters import METHODS, Numerics, Parameters, Simulation

ORDERS = {"linear": 1, "order2": 2, "order3": 3}
HIGHEST_AUTOMATIC_DEGREE = 5
_BOX_DRAWS = (1500, 20)  # quarters and economies of the simulation that places the box
_RISK_STAGES = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)  # shares of sigma
_FINE_RISK_STAGES = (0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95)
_PATIENT_JACOBIANS = 80  # a quadratic's are cheap, and near the edge of the domain steps are short
_NARROW = 0.6
_LARGE_SWING = 0.25  # four such s.d. below the mean is zero


@dataclass(frozen=True)
class Solved:
    """A solved economy with its simulation, each variable (quarters, economies) and after the burn-in."""

    economy: Economy
    solution: Perturbation | Projection
    paths: Paths

    @cached_property
    def variables(self) -> list[str]:
        model = self.economy.model
        return [name for name in self.paths if name not in model.states and name not in model.controls]

    def responses(self, quarters: int) -> Paths:
        """To one s.d. of productivity at the risky steady state, in percent (100 times a log difference)."""
        responses = impulse_responses(self.solution, SHOCK, quarters)
        return {name: 100 * responses[name] for name in self.variables}

    def aggregates(self) -> pd.DataFrame:
        """The simulation in levels, by `economy` and `quarter`; `sales` are output less stockbuilding."""
        steady, paths = self.economy.steady, self.paths
        scale = {"output": steady.Y, "consumption": steady.C, "investment": steady.S, "capital": steady.K}
        scale |= {"inventories": steady.W, "projects": steady.S, "q": steady.q, "tfp": 1.0}
        levels = {name: level * np.exp(paths[name]) for name, level in scale.items() if name in paths}
        stockbuilding = levels["inventories"] - steady.W * np.exp(paths["w1"]) if "w1" in paths else 0.0
        levels["sales"] = levels["output"] - stockbuilding
        index = pd.MultiIndex.from_product(map(range, paths["z"].T.shape), names=["economy", "quarter"])
        return pd.DataFrame({name: path.T.ravel() for name, path in levels.items()}, index)


def solve_economy(
    parameters: Parameters,
    numerics: Numerics,
    simulation: Simulation,
    method: str,
    seed: int,
    highest_degree: int = HIGHEST_AUTOMATIC_DEGREE,
) -> Solved:
    """One seed gives all methods and economies the same shocks. `highest_degree` caps an automatic degree."""
    if method not in METHODS:
        raise ConfigError(f"time_to_produce has no method '{method}'. {nearest(method, METHODS)}")
    economy = Economy(parameters)
    shocks = draw_shocks(economy.model, simulation.burn_in + simulation.quarters, simulation.economies, seed)
    solution: Perturbation | Projection
    if method == "projection":
        solution, paths = _project(economy, numerics, shocks, seed, highest_degree)
    else:
        solution = perturbation(economy, ORDERS[method])
        paths = solution.simulate(shocks)
    return Solved(economy, solution, {name: path[simulation.burn_in :] for name, path in paths.items()})


def perturbation(economy: Economy, order: int) -> Perturbation:
    try:
        return perturb(economy.model, order)
    except SolverError as error:
        raise SolverError(
            f"{error} Long delays can make investment oscillate without end; try a lower xi or delta."
        ) from None


def chosen_degree(model: DynamicModel, numerics: Numerics, highest: int = HIGHEST_AUTOMATIC_DEGREE) -> int:
    if numerics.degree:
        check_degree(model, numerics.degree, "time_to_produce.numerics.degree")
        return numerics.degree
    degrees = range(2, highest + 1)
    return max((degree for degree in degrees if unknowns(model, degree) <= numerics.max_unknowns), default=2)


def _project(
    economy: Economy, numerics: Numerics, shocks: np.ndarray, seed: int, highest: int
) -> tuple[Projection, Paths]:
    """Start from the third order, as the paper does; where that fails, approach the solution by stages."""
    model, start = economy.model, perturbation(economy, 3)
    degree, draws = chosen_degree(model, numerics, highest), draw_shocks(model, *_BOX_DRAWS, seed)

    def fit(
        model: DynamicModel, guess: Approximation, degree: int, share: float = 1.0, patient: bool = False
    ) -> Projection:
        risk, earlier = model.loadings.max(), guess.model.loadings.max()
        width = numerics.box_width * (risk / earlier if earlier else 1)
        box = simulated_box(guess, draws, start.transition, width, numerics.box == "rotated")
        # Above the cubic a Jacobian takes seconds, and a box that needs many is better narrowed.
        jacobians = _PATIENT_JACOBIANS if patient else 3 if degree > 3 and share == 1 else 12
        return project(model, box.narrowed(share), degree, guess.policy, numerics.tolerance, jacobians)

    def raise_risk(degree: int, patient: bool = False) -> Projection:
        """With much risk the economy settles far from the steady state, where the third order is no guide."""
        stages = _FINE_RISK_STAGES if patient else _RISK_STAGES
        models = [Economy(economy.p.replace(sigma=scale * economy.p.sigma)).model for scale in stages]
        guess: Approximation = perturb(models[0], 3)
        for stage in progress(models, "projections with less risk"):
            guess = fit(stage, guess, degree, _NARROW, patient)
        return fit(model, guess, degree, _NARROW, patient)

    failures = []

    def attempt(solve: Callable[..., Projection], *arguments: Any) -> tuple[Projection, Paths] | None:
        try:
            solution = solve(*arguments)
            return solution, solution.simulate(shocks)
        except SolverError as error:
            failures.append(str(error))
            return None

    found = attempt(fit, model, start, degree)
    # A box's corners can be infeasible although the economy never goes there; a narrower one avoids them.
    # High degrees are also the least stable outside the box, so an automatic one falls to the cubic.
    degree = numerics.degree or min(degree, 3)
    found = found or attempt(fit, model, start, degree, _NARROW)
    if not found and (staged := attempt(raise_risk, min(degree, 3))):
        found = staged if degree <= 3 else attempt(fit, model, staged[0], degree, _NARROW)
    if not found and numerics.degree in (None, 2):
        found = attempt(fit, model, start, 2, _NARROW**2) or attempt(fit, model, start, 2, _NARROW**3)
        found = found or attempt(raise_risk, 2, True)
        for share in (_NARROW, _NARROW**2, _NARROW**3):
            found = found or attempt(fit, model, start, 2, share, True)
    if not found:
        swing = perturbation(economy, 1).simulate(draws)["s0"].std()
        cause = (
            f" New projects have an s.d. of {swing:.0%} at first order, so they may reach zero, a bound that "
            "the model leaves out."
        )
        raise SolverError(
            f"No solution was found, by stages or on narrower boxes either: {failures[0]}."
            f"{cause if swing > _LARGE_SWING else ''} Lower sigma, rho, gamma or xi, change numerics.degree "
            "or numerics.box_width, or use the method order3."
        )
    return found

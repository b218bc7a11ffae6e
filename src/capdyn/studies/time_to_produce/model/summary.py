"""A solved economy as the result that every study gives."""

from capdyn.solvers.projection.fit import Projection
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_produce.model.methods import Solved
from capdyn.studies.time_to_produce.model.moments import (
    FEWEST_ECONOMIES,
    accuracy,
    all_moments,
    moment_errors,
)
from capdyn.studies.time_to_produce.parameters import ASSUMED

_ROUGH = 1e-3  # an error of ten basis points in a quarter's return
_FAR_OFF = 5e-3  # on average


def summarise(solved: Solved, horizon: int, with_errors: bool = True) -> Solution:
    errors, notes = accuracy(solved), [ASSUMED]
    if isinstance(solved.solution, Projection):
        if not errors["euler_error_max"] < _ROUGH:
            notes.append(
                f"The projection is rough: its largest Euler error is {errors['euler_error_max']:.1g}. "
                "Premia may be far off. A higher numerics.degree may lower the error."
            )
        errors["degree"] = solved.solution.degree
    elif solved.solution.order > 1 and not errors["euler_error_mean"] < _FAR_OFF:
        notes.append(
            f"The perturbation is rough: its mean Euler error is {errors['euler_error_mean']:.1g}. With this "
            "much risk, try the method projection."
        )
    if solved.paths["z"].shape[1] < FEWEST_ECONOMIES:
        notes.append(
            f"With under {FEWEST_ECONOMIES} economies, simulation errors come from stretches of each, and "
            "are too small for slow variables. Raise simulation.economies."
        )
    return Solution(
        steady_state=_steady_state(solved),
        irf=solved.responses(horizon),
        moments=all_moments(solved),
        moment_errors=moment_errors(solved) if with_errors else {},
        accuracy=errors,
        notes=tuple(notes),
    )


def _steady_state(solved: Solved) -> dict[str, float]:
    steady, beta = solved.economy.steady, solved.economy.p.beta
    return {
        "output": steady.Y,
        "consumption": steady.C,
        "investment": steady.S,
        "capital": steady.K,
        "inventories": steady.W,
        "projects": steady.S,
        "holding_cost": steady.H,
        "dividend": steady.D,
        "tfp": 1.0,
        "q": steady.q,
        "stock_price": steady.P,
        "consumption_claim_price": steady.P_C,
        "risk_free_rate": (1 - beta) / beta,
    }

"""Responses of the four models in sequence space, in general and in partial equilibrium."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from capdyn.errors import SolverError, caution
from capdyn.kernels.markov import unconditional_sd
from capdyn.studies.lumpy_inventories.model import dynamics
from capdyn.studies.lumpy_inventories.model.firms import PRICES
from capdyn.studies.lumpy_inventories.model.steady_state import SteadyState

QUARTERS_KEPT = 20
FIXED_PRICES = {"both fixed": PRICES, "p fixed": PRICES[:1], "q fixed": PRICES[1:]}
STEP = "transition, step"  # the method that is scored


def response_table(responses: Mapping[str, np.ndarray], model: str, method: str) -> pd.DataFrame:
    first = pd.DataFrame(dict(responses)).head(QUARTERS_KEPT)
    return first.rename_axis("quarter").reset_index().assign(model=model, method=method)


def chain_step(states: int, width: float) -> float:
    """The distance between the states of the paper's chain, in unconditional s.d."""
    return 2 * width / (states - 1)


def step_responses(state: SteadyState, step: float) -> dynamics.Responses:
    """Appendix A.3's shock, without linearising: one `chain_step`, then rescaled to one s.d.

    Productivity fades as agents expect. Where no path is found, the responses are NaN and a warning says so.
    """
    given = state.parameters
    deviations = step * unconditional_sd(given.rho_z, 1.0)
    scale = given.sigma_z / np.expm1(deviations * given.sigma_z) if given.sigma_z else 0.0
    try:
        paths = dynamics.transition_responses(state, deviations)[0]
    except SolverError as error:
        caution(f"No nonlinear path was found after one step of the chain. {error}")
        paths, scale = dynamics.linear_responses(state), np.nan
    return {name: scale * path for name, path in paths.items()}


def sequence_space_responses(state: SteadyState, model: str, step: float) -> pd.DataFrame:
    """A fixed price stays at its steady state, and its market need not clear (section 4.4)."""

    def methods() -> Iterator[tuple[str, dynamics.Responses]]:
        yield "linear", dynamics.linear_responses(state)
        yield "transition", dynamics.transition_responses(state)[0]
        yield STEP, step_responses(state, step)
        for name, prices in FIXED_PRICES.items():
            partial = replace(state, solved=state.solved.holding(*prices))
            yield name, dynamics.linear_responses(partial)
            yield f"{name}, step", step_responses(partial, step)

    return pd.concat([response_table(paths, model, method) for method, paths in methods()])


def linear_summary(state: SteadyState) -> dict[str, float]:
    """The steady state, the moments, and each `<variable>_impact`."""
    solution = dynamics.linear_solution(state)
    impacts = {f"{name}_impact": path[0] for name, path in solution.irf.items()}
    return {**solution.steady_state, **solution.moments, **impacts}

"""Does a coarser grid, or another sigma_x or resale price, give the printed Figure 3?

Each function returns a row for each case. A case that cannot be solved keeps its row, with the reason.
"""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from capdyn.errors import ConfigError, SolverError
from capdyn.progress import progress
from capdyn.studies.time_to_build.experiments.printed_response import FEATURES, features
from capdyn.studies.time_to_build.model.calibration import Trial, fit_spikes, rescaled
from capdyn.studies.time_to_build.model.collocation.firm import Collocated
from capdyn.studies.time_to_build.model.dynamics import matching_innovation, scaled, unit_responses
from capdyn.studies.time_to_build.model.equilibrium import SteadyState, clear, solve_steady_state
from capdyn.studies.time_to_build.model.firm import blocks
from capdyn.studies.time_to_build.model.method_settings import Search, Targets
from capdyn.studies.time_to_build.model.panel import simulate_panel, spike_shares
from capdyn.studies.time_to_build.model.reiter import linearise
from capdyn.studies.time_to_build.parameters import Numerics, Parameters

SPIKES = ("positive_spikes", "negative_spikes")
SWEEP_TOLERANCE, SWEEP_HORIZON = 1e-6, 120
RESTARTS = (6.0, 0.1)  # multiples of xi_bar; positive spikes are not monotone in it


def recalibrate(
    parameters: Parameters, grid: tuple[int, int], search: Search, targets: Targets, seed: int
) -> tuple[SteadyState, Trial]:
    """The paper's whole procedure, on so many (capital, productivity) nodes and Tauchen's chain."""
    chain = {"chain": "tauchen", "nodes": grid[1], "density": 1.0, "width": search.productivity_width}
    unused = {"capital_step": 0.5, "capital_nodes": 20, "waiting_nodes": 2}
    numerics = Numerics(
        **{f"productivity_{key}": value for key, value in chain.items()}, **unused, horizon=60, tolerance=1e-8
    )  # type: ignore[arg-type]
    firms, targets = (
        partial(Collocated, numerics=numerics, nodes=grid[0]),
        targets.replace(spike_tolerance=search.spike_tolerance),
    )
    best = fit_spikes(firms, parameters, numerics, targets, search.simulation, seed)
    for multiple in RESTARTS:
        if not best.matched:
            start = best.steady_state.parameters.replace(xi_bar=multiple * parameters.xi_bar)
            best = min(
                best,
                fit_spikes(firms, start, numerics, targets, search.simulation, seed),
                key=lambda trial: trial.miss,
            )
    fitted = rescaled(best.steady_state, targets.hours)
    return SteadyState(fitted, numerics, clear(fitted, numerics, blocks(fitted, firms(fitted)))), best


def coarse_grids(
    parameters: Parameters, productivity_nodes: int, search: Search, targets: Targets, seed: int
) -> pd.DataFrame:
    """Reiter's method on each collocation grid, recalibrated to hours and the spike shares."""

    def solve(capital_nodes: int) -> dict[str, Any]:
        steady_state, fit = recalibrate(
            parameters, (capital_nodes, productivity_nodes), search, targets, seed
        )
        linearised = linearise(steady_state)
        responses = linearised.responses("matching", matching_innovation(parameters, 1.0))
        fitted = {name: getattr(steady_state.parameters, name) for name in ("xi_bar", "resale_price")}
        spikes = dict(zip(SPIKES, fit.spikes, strict=True))
        return fitted | spikes | features(responses) | {"edge_share": linearised.edge_share}

    rows = [
        {"productivity_nodes": productivity_nodes, "capital_nodes": nodes, **_attempt(partial(solve, nodes))}
        for nodes in progress(sorted(search.capital_nodes), "collocation grids")
    ]
    return _frame(rows, ["productivity_nodes", "capital_nodes", "xi_bar", "resale_price", "edge_share"])


def other_parameters(parameters: Parameters, numerics: Numerics, search: Search, seed: int) -> pd.DataFrame:
    """The linear method at each sigma_x and resale price, with all else unchanged."""
    numerics = numerics.reduced(search.productivity_density, numerics.productivity_width).replace(
        capital_step=search.capital_step,
        capital_nodes=min(numerics.capital_nodes, 100),
        tolerance=max(numerics.tolerance, SWEEP_TOLERANCE),
        horizon=min(numerics.horizon, SWEEP_HORIZON),
    )

    def solve(changes: dict[str, float]) -> dict[str, Any]:
        steady_state = solve_steady_state(parameters.replace(**changes), numerics)
        responses = unit_responses(steady_state.economy, steady_state.parameters, "matching")
        spikes = spike_shares(simulate_panel(steady_state, search.simulation, seed))
        return dict(zip(SPIKES, spikes, strict=True)) | features(
            scaled(responses, matching_innovation(parameters, 1.0))
        )

    pairs = product(sorted(search.sigma_x), sorted(search.resale_price))
    cases = [{"sigma_x": sigma_x, "resale_price": price} for sigma_x, price in pairs]
    rows = [case | _attempt(partial(solve, case)) for case in progress(cases, "parameters")]
    return _frame(rows, ["sigma_x", "resale_price"])


def _attempt(solve: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    try:
        return solve() | {"failure": ""}
    except (ConfigError, SolverError) as error:
        return {"failure": str(error)}


def _frame(rows: list[dict[str, Any]], leading: list[str]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=[*leading, *SPIKES, *FEATURES, "failure"])

"""The Campbell-Reiter solution of Appendix B.2, and its check against the sequence-space solver."""

from dataclasses import dataclass

from capdyn.reporting.results import Check
from capdyn.solvers.reiter import StateSpace, solve_reiter
from capdyn.studies.time_to_build.collocation.equilibrium import SteadyState, solve_steady_state
from capdyn.studies.time_to_build.method_settings import Collocation
from capdyn.studies.time_to_build.model.accuracy import response_gap
from capdyn.studies.time_to_build.model.dynamics import (
    Responses,
    in_percent,
    persistence,
    scaled,
    unit_responses,
)
from capdyn.studies.time_to_build.model.grids import productivity_chain, reduced_numerics
from capdyn.studies.time_to_build.parameters import Numerics, Parameters

AGREEMENT_LIMIT = 1e-4
# Small enough for the decomposition of every equation, with a horizon at which truncation is negligible.
SMALL_GRID = {"productivity_chain": "rouwenhorst", "productivity_nodes": 2, "horizon": 400}
SMALL_CAPITAL_NODES, COMPARED_PERIODS = 11, 40


@dataclass(frozen=True)
class Linearised:
    steady_state: SteadyState
    state_space: StateSpace

    def responses(self, shock: str, innovation: float) -> Responses:
        economy = self.steady_state.economy
        return scaled(in_percent(self.state_space.response(shock, economy.horizon), economy), innovation)

    def sequence_space_gap(self) -> float:
        """The largest gap to the other solver's responses to either shock, relative to their peak."""
        economy, parameters = self.steady_state.economy, self.steady_state.parameters
        return max(
            response_gap(
                self.responses(shock, 1.0), unit_responses(economy, parameters, shock), COMPARED_PERIODS
            )
            for shock in economy.shocks
        )


def linearise(steady_state: SteadyState, reduce: bool = True) -> Linearised:
    rho, groups = persistence(steady_state.parameters), steady_state.firms.productivity_groups
    return Linearised(steady_state, solve_reiter(steady_state.economy, rho, groups, reduce))


def solve_by_collocation(
    parameters: Parameters, numerics: Numerics, settings: Collocation, reduce: bool = True
) -> Linearised:
    reduced = reduced_numerics(numerics, settings.productivity_density, settings.productivity_width)
    steady_state = solve_steady_state(
        parameters,
        productivity_chain(parameters, reduced),
        settings.capital_nodes,
        exact_order_cost=settings.exact_order_cost,
        horizon=numerics.horizon,
        tolerance=numerics.tolerance,
    )
    return linearise(steady_state, reduce)


def small_grid_checks(parameters: Parameters, numerics: Numerics, settings: Collocation) -> list[Check]:
    """Three solvers on one discretised model: every equation, the reduced system and sequence space."""
    small = numerics.replace(**SMALL_GRID), settings.replace(capital_nodes=SMALL_CAPITAL_NODES)
    full = solve_by_collocation(parameters, *small, reduce=False)
    return [
        Check(
            f"Reiter ({kind}) against sequence space on a small grid",
            each.sequence_space_gap(),
            AGREEMENT_LIMIT,
        )
        for kind, each in (("every equation", full), ("reduced", linearise(full.steady_state)))
    ]

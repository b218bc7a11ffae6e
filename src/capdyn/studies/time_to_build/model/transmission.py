"""The firms' Jacobians, kept apart from the household and the shocks so that an estimation can reuse them.

Firms see consumption only through marginal utility and the wage, whose logs move as -sigma and sigma times
its own. So the Jacobians serve every shock process, and every psi and sigma that give the same wage.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import linalg

from capdyn.studies.time_to_build.parameters import Numerics, Parameters

if TYPE_CHECKING:
    from capdyn.studies.time_to_build.model.equilibrium import SteadyState

OF_FIRMS = ("output", "investment", "hours", "capital", "tfp")
VARIABLES = (*OF_FIRMS, "consumption", "time_to_build")
INPUTS = ("wage", "matching", "productivity")
_ELSEWHERE = {"psi", "sigma", "rho_m", "sigma_m", "rho_z", "sigma_z"}
PERIODS = 400  # of responses; later ones hold under 0.1% of the variance of a growth rate, at any persistence


@dataclass(frozen=True, eq=False)
class FirmJacobians:
    """`by_input` holds, for each of `INPUTS`, elasticities by (variable, date, date of the input)."""

    by_input: Mapping[str, np.ndarray]
    firms: str  # every setting that they depend on
    wage: float
    consumption: float
    investment: float

    @classmethod
    def of(cls, steady_state: "SteadyState") -> "FirmJacobians":
        p, levels = steady_state.parameters, steady_state.solved.steady
        economy, identity = steady_state.solved.holding().economy, np.eye(steady_state.numerics.horizon)
        moves = {"wage": {"consumption": levels["consumption"] / p.sigma * identity}}
        by_input = {}
        for name in INPUTS:
            changes = economy.first_order(moves.get(name, {name: identity}))
            by_input[name] = np.array([changes[variable] / levels[variable] for variable in OF_FIRMS])
        steady = (float(levels[name]) for name in ("wage", "consumption", "investment"))
        return cls(by_input, _settings_of_firms(p, steady_state.numerics), *steady)

    def serve(self, p: Parameters, numerics: Numerics) -> bool:
        same_wage = math.isclose(p.psi * self.consumption**p.sigma, self.wage, rel_tol=1e-12)
        return same_wage and self.firms == _settings_of_firms(p, numerics)

    def market(self, sigma: float) -> tuple[np.ndarray, np.ndarray]:
        """LU factors of the excess supply of goods by the log wage."""
        slopes = self._supply_by_wage.copy(order="F")
        slopes[np.diag_indices_from(slopes)] -= 1 / sigma
        return linalg.lu_factor(slopes, overwrite_a=True, check_finite=False)

    def responses(self, market: Any, sigma: float, shock: str, persistence: float) -> np.ndarray:
        """In percent, by (period, variable), to an innovation of +1 in log m or log z.

        In the horizon's second half firms foresee its end, so from there on all fades as the shock does.
        """
        horizon = self.by_input[shock].shape[1]
        fading, kept = persistence ** np.arange(max(PERIODS, horizon)), horizon // 2
        direct = self._needed[shock] @ fading[:horizon]
        wage = -linalg.lu_solve(market, direct[:horizon], check_finite=False)
        delay = -fading[:kept] * (shock == "matching")
        of_firms = (direct[horizon:] + self._needed["wage"][horizon:] @ wage).reshape(-1, kept)
        paths = np.vstack([of_firms, wage[:kept] / sigma, delay]).T
        return 100 * np.vstack([paths, np.outer(fading[1 : len(fading) - kept + 1], paths[-1])])

    def to_arrays(self) -> dict[str, Any]:
        firms = np.frombuffer(self.firms.encode(), np.uint8)
        return {**self.by_input, "steady": [self.wage, self.consumption, self.investment], "firms": firms}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> "FirmJacobians":
        by_input, firms = {name: arrays[name] for name in INPUTS}, bytes(arrays["firms"]).decode()
        return cls(by_input, firms, *map(float, arrays["steady"]))

    @cached_property
    def _supply_by_wage(self) -> np.ndarray:
        return np.asfortranarray(self._less_investment(self.by_input["wage"]))

    @cached_property
    def _needed(self) -> dict[str, np.ndarray]:
        """For each input, the rows of the goods market and then the first half of each variable's."""
        return {
            name: np.vstack([self._less_investment(slopes), *slopes[:, : slopes.shape[1] // 2]])
            for name, slopes in self.by_input.items()
        }

    def _less_investment(self, changes: np.ndarray) -> np.ndarray:
        """Output less investment, over consumption."""
        ratio = self.investment / self.consumption
        return (1 + ratio) * changes[0] - ratio * changes[1]


def _settings_of_firms(p: Parameters, numerics: Numerics) -> str:
    return json.dumps([p.model_dump(exclude=_ELSEWHERE), numerics.model_dump()])

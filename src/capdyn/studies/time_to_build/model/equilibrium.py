"""The stationary equilibrium."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from capdyn.firms import Equilibrium, Firms, equilibrium
from capdyn.firms.stationary import Stationary
from capdyn.solvers.sequence_space.economy import Economy
from capdyn.studies.time_to_build.model.firm import blocks, declare
from capdyn.studies.time_to_build.model.markets import Markets, frictionless_consumption
from capdyn.studies.time_to_build.parameters import Numerics, Parameters

AGGREGATES = (
    *("output", "consumption", "investment", "capital", "hours", "tfp", "time_to_build"),
    *("orders", "backlog", "inaction", "order_count", "wage", "search_hours"),
)


class Policy(NamedTuple):
    """By (x, k). Amounts are in `Markets.capital_unit`."""

    order: np.ndarray
    chance: np.ndarray


@dataclass(frozen=True)
class SteadyState:
    parameters: Parameters
    numerics: Numerics
    solved: Equilibrium
    extra_room: float = 0.0

    @property
    def firms(self) -> Stationary:
        """Holds the grids, the value and the distribution."""
        return self.solved.firms()

    @property
    def economy(self) -> Economy:
        return self.solved.economy

    @property
    def markets(self) -> Markets:
        return Markets(self.parameters, self.solved.steady["consumption"])

    @cached_property
    def policy(self) -> Policy:
        cells = self.solved.cells().fillna(0.0)
        parts = cells["if_adjusting"] / self.markets.capital_unit, cells["adjusting"]
        return Policy(*(part.to_numpy().reshape(len(self.firms.value), -1) for part in parts))

    @property
    def aggregates(self) -> dict[str, float]:
        """Levels for each period; `time_to_build` is in months, `inaction` a share of free firms."""
        levels = {name: self.solved.steady[name] for name in AGGREGATES}
        return levels | {"delivery_probability": self.parameters.delivery_probability}

    def to_arrays(self) -> dict[str, Any]:
        return self.solved.to_arrays() | {
            "consumption": self.solved.steady["consumption"],
            "extra_room": self.extra_room,
        }

    @classmethod
    def from_arrays(
        cls, arrays: Mapping[str, Any], parameters: Parameters, numerics: Numerics
    ) -> "SteadyState":
        """Arrays without a plan of their grids, as capdyn 0.1 stored them, are solved again."""
        room = np.asarray(arrays["extra_room"]).item()
        parts = blocks(parameters, Firms(**declare(parameters, numerics, room)))
        return cls(
            parameters,
            numerics,
            clear(parameters, numerics, parts, arrays if "plan" in arrays else None),
            room,
        )


def clear(
    parameters: Parameters, numerics: Numerics, parts: Sequence[Any], stored: Mapping[str, Any] | None = None
) -> Equilibrium:
    return equilibrium(
        parts,
        unknowns={"consumption": frictionless_consumption(parameters)},
        targets=["goods_market"],
        shocks={"matching": 0.0, "productivity": 0.0},
        horizon=numerics.horizon,
        tolerance=numerics.tolerance,
        stored=stored,
    )


def solve_steady_state(parameters: Parameters, numerics: Numerics, extra_room: float = 0.0) -> SteadyState:
    """The capital grid fits itself to the firms; `extra_room` extends it either way, in logs."""
    parts = blocks(parameters, Firms(**declare(parameters, numerics, extra_room)))
    return SteadyState(parameters, numerics, clear(parameters, numerics, parts), extra_room)

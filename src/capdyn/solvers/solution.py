"""What every study's `solve` returns, whatever the method."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from capdyn.deferred import pd
from capdyn.shown import Shown

_SCALAR_PARTS = ("steady_state", "moments", "moment_errors", "decision_rule", "accuracy")


@dataclass(frozen=True)
class Solution(Shown):
    """Results by name. Responses are in percent, from impact; a part that a model lacks stays empty.

    `moment_errors` holds the standard error of each simulated moment, under the moment's name.
    """

    steady_state: Mapping[str, float] = field(default_factory=dict)
    irf: Mapping[str, Any] = field(default_factory=dict)
    moments: Mapping[str, float] = field(default_factory=dict)
    decision_rule: Mapping[str, float] = field(default_factory=dict)
    accuracy: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    moment_errors: Mapping[str, float] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """Plain values fit for JSON, with None for what is undefined."""
        parts: dict[str, Any] = {
            part: {name: _plain(value) for name, value in getattr(self, part).items()}
            for part in _SCALAR_PARTS
        }
        parts["irf"] = {name: [_plain(value) for value in path] for name, path in self.irf.items()}
        parts["notes"] = list(self.notes)
        return {part: values for part, values in parts.items() if values}

    def to_frame(self) -> "pd.DataFrame":
        """Long form: `part, name, period, value`. A note is a row whose name is its text."""
        rows = [
            (part, name, 0, value) for part in _SCALAR_PARTS for name, value in getattr(self, part).items()
        ]
        rows += [("irf", name, t, value) for name, path in self.irf.items() for t, value in enumerate(path)]
        rows += [("notes", note, 0, math.nan) for note in self.notes]
        return pd.DataFrame(rows, columns=["part", "name", "period", "value"]).astype({"value": float})

    @classmethod
    def from_frame(cls, frame: "pd.DataFrame") -> "Solution":
        def rows(part: str) -> "pd.DataFrame":
            return frame[frame["part"] == part]

        return cls(
            irf={
                str(name): path.to_numpy() for name, path in rows("irf").groupby("name", sort=False)["value"]
            },
            notes=tuple(rows("notes")["name"]),
            **{part: rows(part).set_index("name")["value"].to_dict() for part in _SCALAR_PARTS},
        )


def _plain(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None

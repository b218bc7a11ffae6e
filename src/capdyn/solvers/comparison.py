"""Several solutions of one model, by name."""

from collections.abc import Mapping
from dataclasses import dataclass

from capdyn.deferred import pd
from capdyn.errors import ConfigError
from capdyn.shown import Shown
from capdyn.solvers.solution import Solution


@dataclass(frozen=True)
class Comparison(Shown):
    solutions: Mapping[str, Solution]

    @property
    def notes(self) -> tuple[str, ...]:
        """Each solution's, under its name unless all have it."""
        shared = set.intersection(*(set(one.notes) for one in self.solutions.values()))
        each = ((name, note) for name, one in self.solutions.items() for note in one.notes)
        return tuple(dict.fromkeys(note if note in shared else f"{name}: {note}" for name, note in each))

    def to_frame(self) -> "pd.DataFrame":
        """Long form: `case, part, name, period, value`."""
        frames = {name: one.to_frame() for name, one in self.solutions.items()}
        return pd.concat(frames, names=["case"]).reset_index("case").reset_index(drop=True)


def compare(solutions: Mapping[str, Solution] | None = None, /, **named: Solution) -> Comparison:
    """Set solutions side by side, as `compare(before=a, after=b)` or `compare({"h = 1": a, "h = 3": b})`."""
    if solutions is not None and not isinstance(solutions, Mapping):
        raise ConfigError("Name each solution, as in compare(before=a, after=b).")
    cases = {**(solutions or {}), **named}
    if not cases or not all(isinstance(one, Solution) for one in cases.values()):
        raise ConfigError("compare takes what solve returns, as in compare(before=a, after=b).")
    return Comparison({str(name): one for name, one in cases.items()})

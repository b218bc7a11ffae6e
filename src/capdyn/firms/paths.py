"""Aggregates over time, and the firms behind them at one date."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from capdyn.config.section import nearest
from capdyn.deferred import pd
from capdyn.firms.choice import first_choice
from capdyn.firms.period import Layout, Policy
from capdyn.shown import Shown


@dataclass(frozen=True, eq=False)
class Paths(Mapping[str, np.ndarray], Shown):
    """Every variable's level from date 0, by name."""

    changes: Mapping[str, np.ndarray]  # from the steady state
    steady: Mapping[str, float]
    notes: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self.changes:
            raise KeyError(f"There is no variable '{name}'. {nearest(name, self.changes)}")
        return self.steady[name] + self.changes[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.changes)

    def __len__(self) -> int:
        return len(self.changes)

    @property
    def percent(self) -> dict[str, np.ndarray]:
        """Of the steady state, for the variables that are not zero there."""
        return {
            name: 100 * self.changes[name] / level for name, level in self.steady.items() if abs(level) > 1e-7
        }

    def to_frame(self) -> "pd.DataFrame":
        return pd.DataFrame(dict(self)).rename_axis("date")


def cells(layout: Layout, policy: Policy, mass: np.ndarray) -> "pd.DataFrame":
    """A row for each state: its `mass`, its chance of `adjusting`, and its mean `investment`.

    `if_adjusting` is the investment of those who adjust. With a wait, these are orders, `mass` counts the
    firms that are free to place one, and `waiting` the others.
    """
    choice = first_choice(policy)
    stage, moves = choice.stage, choice.moves
    point, adjusts, count = moves.slots >> 2, (moves.slots >> 1) & 1, len(stage.cells)
    columns = {"x": np.repeat(layout.x, len(stage.stocks)), "k": np.resize(stage.stocks, count)}
    if layout.last is not None:
        columns["last"] = np.resize(stage.lasts, count)
    columns["mass"] = mass.take(stage.cells)
    if len(stage.space.stretch):
        columns["waiting"] = mass.take(stage.cells + len(layout.k))
    adjusting, invested = (
        np.bincount(point, moves.chances * adjusts * of, count) for of in (1.0, moves.actions)
    )
    columns |= {
        "adjusting": adjusting,
        "investment": np.bincount(point, moves.chances * moves.actions, count),
    }
    return pd.DataFrame(columns | {"if_adjusting": invested / np.where(adjusting > 0, adjusting, np.nan)})

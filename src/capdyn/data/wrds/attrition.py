"""A record of the rows lost at each filter, from the raw extract to the estimation sample."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


class Step(NamedTuple):
    table: str
    step: str
    lost: int
    left: int


@dataclass
class Attrition:
    """Pass one record to every reader, then go on filtering with `keep`.

    `notices` holds what the user should know although no row was lost, such as data that stop early.
    """

    steps: list[Step] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def start(self, table: str, rows: int, step: str = "rows read") -> None:
        """Begin a table; the steps that follow belong to it."""
        self.steps.append(Step(table, step, 0, rows))

    def record(self, step: str, before: int, after: int, table: str = "") -> None:
        """Count a filter that was applied elsewhere."""
        table = table or (self.steps[-1].table if self.steps else "")
        self.steps.append(Step(table, step, before - after, after))

    def keep(self, frame: pd.DataFrame, wanted: ArrayLike, step: str, table: str = "") -> pd.DataFrame:
        """The rows of `frame` where `wanted` holds, numbered afresh; `step` says what they satisfy."""
        mask = pd.Series(wanted).to_numpy(dtype=np.bool_, na_value=False)
        kept = frame if mask.all() else frame[mask]
        self.record(step, len(frame), len(kept), table)
        return kept.reset_index(drop=True)

    def to_frame(self) -> pd.DataFrame:
        """One row a step: `table, step, lost, left`."""
        return pd.DataFrame(self.steps, columns=list(Step._fields))

    def __str__(self) -> str:
        names = [f"{step.table}: {step.step}" if step.table else step.step for step in self.steps]
        width = max(map(len, names), default=0)
        lines = [f"{'':{width}} {'lost':>11} {'left':>11}"]
        lines += [f"{n:{width}} {s.lost:11,} {s.left:11,}" for n, s in zip(names, self.steps, strict=True)]
        return "\n".join(lines + self.notices)

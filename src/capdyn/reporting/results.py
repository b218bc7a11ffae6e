"""What a study hands to the report: figures, tables, scored numbers, claims and accuracy checks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Chart:
    """A title that starts with the paper's label, as in `Figure 3: ...`, links it to those scorecard rows.

    `scored` names the rows instead: labels, each with or without `: ` and the start of a quantity.
    """

    figure: "Figure"
    title: str
    caption: str
    scored: Sequence[str] | None = None


@dataclass(frozen=True)
class Table:
    """Shown with `digits` significant digits, or a fixed number of `decimals`; the CSV keeps them all.

    The index becomes the first column unless it is a plain row count. `printed` holds the paper's numbers
    as text, in the shape of `frame`. `scored` is as in `Chart`.
    """

    frame: "pd.DataFrame"
    title: str
    caption: str
    digits: int = 3
    decimals: int | None = None
    printed: "pd.DataFrame | None" = None
    scored: Sequence[str] | None = None


class Finding(NamedTuple):
    """Our value, in the printed units, for one row of `config/published/<study>.csv`.

    `note` holds only what the run computed; one that starts `fitted:` makes the evidence `fitted`.
    `standard_error` is that of our own simulation or sample. A yes or no is `True` or `False`.
    """

    exhibit: str
    quantity: str
    computed: float
    note: str = ""
    standard_error: float = 0.0
    evidence: Literal["", "fitted", "identity"] = ""
    ungraded: Literal["", "needs_data", "not_run"] = ""

    def needs_data(self, why: str) -> "Finding":
        """For data of another population or period: our number moves into the note, and is not graded."""
        seen = f" The data at hand give {self.computed:.3g}." if math.isfinite(self.computed) else ""
        return self._replace(computed=math.nan, note=why + seen, ungraded="needs_data")

    def not_run(self, why: str) -> "Finding":
        return self._replace(computed=math.nan, note=why, ungraded="not_run")


class Claim(NamedTuple):
    """One of a paper's main claims: its place in the list, a sentence, the paper's number and its label."""

    position: int
    claim: str
    paper: str
    exhibit: str

    def judge(self, holds: object, ours: str, reading: str = "") -> "Judgement":
        """Whether it holds as the paper is written, or under a named `reading`; None if data are lacking."""
        return Judgement(*self, None if holds is None else bool(holds), ours, reading)


class Judgement(NamedTuple):
    position: int
    claim: str
    paper: str
    exhibit: str
    holds: bool | None
    ours: str
    reading: str


class Check(NamedTuple):
    """An error measure, and the most that it should be."""

    check: str
    value: float
    limit: float

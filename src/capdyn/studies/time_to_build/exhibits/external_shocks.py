"""Table III."""

import math

import pandas as pd

from capdyn.reporting.published import Paper
from capdyn.reporting.results import Finding, Table
from capdyn.studies.time_to_build.claims import SMALL, STUDY, smallness

_ROWS = {
    "productivity": "UA is adjusted for utilisation, I is for equipment and durables, and C for the rest.",
    "policy": "MP is monetary policy.",
}
_CLAIM = "the correlations with {} shocks are small"


def cell_agreement(ours: pd.DataFrame, printed: pd.DataFrame, offset: int) -> float:
    """The correlation of the printed cells with ours `offset` columns on, which would show a misdating."""
    return float(ours.shift(-offset, axis=1).stack().corr(printed.stack()))


def table_3(correlogram: pd.DataFrame, family: str) -> Table:
    frame = correlogram.pivot_table("correlation", "external", "shift", sort=False, dropna=False)
    significant = correlogram[correlogram["p_value"] < 0.1]
    stars = [
        f"{row['external']} at {row['shift']:+d} (p = {row['p_value']:.2f})"
        for _, row in significant.iterrows()
    ]
    caption = (
        "Correlation of the VAR's time-to-build shock with each external shock that many quarters later. "
        "The paper claims only that these are small; a cell's standard error is about "
        f"{max(correlogram['quarters'].median(), 1) ** -0.5:.2f}. "
        f"{_ROWS[family]} Significant at 10%: {', '.join(stars) or 'none'}."
    )
    frame = frame.rename(columns="{:+d}".format).rename_axis(index="Shock", columns=None)
    printed = Paper(STUDY, "Table III").like(frame, "{row} at {column}")
    earlier, same, later = (cell_agreement(frame, printed.astype(float), offset) for offset in (-1, 0, 1))
    caption += (
        f" The printed cells have a correlation of {same:.2f} with ours, of {earlier:.2f} with ours a column "
        f"to the left, and of {later:.2f} with ours a column to the right."
    )
    return Table(
        frame,
        f"Table III: correlation with {family} shocks",
        caption,
        decimals=2,
        printed=printed,
        scored=[
            f"Table III: {name}" for name in (_CLAIM.format(family), *(f"{row} at" for row in frame.index))
        ],
    )


def findings(correlogram: pd.DataFrame, family: str) -> list[Finding]:
    """The claim is a test. A cell is the gap between two noisy estimates, each with its sampling error."""
    small, ours = smallness(correlogram)
    note = f"{ours}. We ask that none exceed {SMALL}, and that chance can explain the significant ones."
    claim = Finding("Table III", _CLAIM.format(family), bool(small), note)
    return [
        claim._replace(computed=math.nan).needs_data(f"{ours}.") if small is None else claim,
        *(
            Finding("Table III", f"{name} at {shift:+d}", correlation, "", (2 / max(quarters, 1)) ** 0.5)
            for name, shift, correlation, _, quarters in correlogram.itertuples(index=False)
        ),
    ]

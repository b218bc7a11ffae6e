"""Table III."""

import math

import pandas as pd

from capdyn.reporting.published import Paper
from capdyn.reporting.results import Finding, Table
from capdyn.studies.time_to_build.claims import SMALL, STUDY, smallness

_CLAIM = "the correlations with {} shocks are small"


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
        f"Significant at 10%: {', '.join(stars) or 'none'}."
    )
    frame = frame.rename(columns="{:+d}".format).rename_axis(index="Shock", columns=None)
    return Table(
        frame,
        f"Table III: correlation with {family} shocks",
        caption,
        decimals=2,
        printed=Paper(STUDY, "Table III").like(frame, "{row} at {column}"),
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

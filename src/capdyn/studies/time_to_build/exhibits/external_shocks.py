"""Table III."""

import pandas as pd

from capdyn.reporting.results import Finding, Table


def table_3(correlogram: pd.DataFrame, family: str) -> Table:
    frame = correlogram.pivot_table("correlation", "external", "shift", sort=False, dropna=False)
    significant = correlogram[correlogram["p_value"] < 0.1]
    stars = [
        f"{row['external']} at {row['shift']:+d} (p = {row['p_value']:.2f})"
        for _, row in significant.iterrows()
    ]
    caption = (
        "Correlation of the VAR's time-to-build shock with each external shock that many quarters later. "
        f"Significant at 10%: {', '.join(stars) or 'none'}."
    )
    frame = frame.rename(columns="{:+d}".format).rename_axis(index="Shock", columns=None)
    return Table(frame, f"Table III: correlation with {family} shocks", caption, decimals=2)


def findings(correlogram: pd.DataFrame) -> list[Finding]:
    rows = correlogram[["external", "shift", "correlation"]].itertuples(index=False)
    return [Finding("Table III", f"{name} at {shift:+d}", correlation) for name, shift, correlation in rows]

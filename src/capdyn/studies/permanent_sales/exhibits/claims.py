"""Scoring what the paper states as a sign or an inequality."""

from capdyn.reporting.results import Finding


def claim(exhibit: str, statement: str, holds: object, evidence: str = "") -> Finding:
    """The published value of such a row is 1; ours is 1 if the statement holds and 0 if not."""
    return Finding(exhibit, f"{statement} (1 = yes)", float(bool(holds)), evidence)

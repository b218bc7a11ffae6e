"""Set each computed number beside the printed one, and grade it by one rule."""

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import pandas as pd

from capdyn.errors import DataError

COLUMNS = ["study", "exhibit", "quantity", "published", "computed", "status", "data", "note"]
STATUSES = ("match", "close", "differs", "needs_data")
MATCH_SHARE, CLOSE_SHARE, STANDARD_ERRORS = 0.05, 0.20, 2


def status(published: str, computed: float, data: str = "model", standard_error: float = 0.0) -> str:
    """Grade `computed`. `published` is the number as printed, whose last digit sets the rounding."""
    if data == "sample":
        return "needs_data"
    printed = Decimal(published)
    value, gap = float(printed), abs(computed - float(printed))
    rounding = 0.5 * 10.0 ** int(printed.as_tuple().exponent)
    slack = 1 + 1e-12  # a gap of exactly the allowance must not fail on binary rounding
    if gap <= slack * max(rounding, MATCH_SHARE * abs(value), STANDARD_ERRORS * standard_error):
        return "match"
    return "close" if gap <= slack * CLOSE_SHARE * abs(value) else "differs"


def score(
    study: str, published: Sequence[Mapping[str, str]], findings: Sequence[Mapping[str, Any]]
) -> pd.DataFrame:
    """One row for each printed result. A finding has `exhibit, quantity, computed, note, data, caveats`."""
    printed = [(row["exhibit"], row["quantity"]) for row in published]
    found = [(row["exhibit"], row["quantity"]) for row in findings]
    problems = {
        "listed but not computed": set(printed) - set(found),
        "computed but not listed": set(found) - set(printed),
        "given twice": {key for keys in (printed, found) for key in keys if keys.count(key) > 1},
    }
    for problem, keys in problems.items():
        if keys:
            rows = "; ".join(map(", ".join, sorted(keys)))
            raise DataError(f"config/published/{study}.csv: {problem}: {rows}.")
    by_key = dict(zip(found, findings, strict=True))
    graded = [[study, *key, *_grade(row, by_key[key])] for key, row in zip(printed, published, strict=True)]
    return pd.DataFrame(graded, columns=COLUMNS).astype({"published": float, "computed": float})


def _grade(row: Mapping[str, str], ours: Mapping[str, Any]) -> tuple[float, float, str, str, str]:
    grade = status(row["published"], ours["computed"], ours["data"], float(row["standard_error"] or 0))
    if grade == "needs_data":
        return float(row["published"]), math.nan, grade, ours["data"], "Only sample data were at hand."
    reasons = {"close": row["reason"], "differs": row["reason"] or ours["note"] or "No reason is known."}
    note = " ".join(dict.fromkeys(filter(None, [ours["note"], reasons.get(grade), ours["caveats"]])))
    return float(row["published"]), ours["computed"], grade, ours["data"], note


def accuracy_table(study: str, checks: Iterable[tuple[str, pd.DataFrame]]) -> pd.DataFrame:
    """Stack tables of checks, each named after the scenario or folder that it comes from."""
    rows = [
        (study, f"{folder}: {check}", value, limit)
        for folder, table in checks
        for check, value, limit in table.itertuples(index=False)
    ]
    columns = ["study", "check", "value", "limit"]
    return pd.DataFrame(rows, columns=columns).astype({"value": float, "limit": float})

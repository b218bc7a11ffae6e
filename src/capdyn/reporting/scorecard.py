"""Set each computed number beside the printed one, and grade it by one rule."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from capdyn.errors import DataError
from capdyn.reporting.published import CLOSE_SHARE as CLOSE_SHARE
from capdyn.reporting.published import Printed
from capdyn.reporting.results import Finding

COLUMNS = ["study", "exhibit", "quantity", "published", "computed", "status", "data", "note", "evidence"]
DETAILS = ["printed", "standard_error", "folder"]  # only the report needs these
STATUSES = ("match", "close", "differs", "needs_data", "not_run")
EVIDENCE = ("test", "fitted", "identity", "noise")
_FITTED = "fitted:"
_BOUNDS = {">": "more", "<": "less"}


def status(published: str, computed: float, data: str = "model", standard_error: float = 0.0) -> str:
    """Grade `computed`. `published` is the number as printed, whose last digit sets the rounding."""
    return "needs_data" if data == "sample" else Printed(published, standard_error).grade(computed)[0]


def score(
    study: str,
    published: Sequence[Mapping[str, str]],
    findings: Sequence[Mapping[str, Any]],
    scenarios: Collection[str] = (),
) -> pd.DataFrame:
    """One row for each printed result. A finding has the fields of `Finding`, `data` and `caveats`.

    A row that names a scenario outside `scenarios` needs no finding.
    """
    printed = [(row["exhibit"], row["quantity"]) for row in published]
    found = [(row["exhibit"], row["quantity"]) for row in findings]
    left_out = {
        key: Finding(*key, math.nan).not_run(f"The scenario {row['scenario']} was left out.")._asdict()
        for key, row in zip(printed, published, strict=True)
        if row.get("scenario") and row["scenario"] not in scenarios
    }
    problems = {
        "listed but not computed": set(printed) - set(found) - set(left_out),
        "computed but not listed": set(found) - set(printed),
        "given twice": {
            key for keys in (printed, found) for key, count in Counter(keys).items() if count > 1
        },
    }
    for problem, keys in problems.items():
        if keys:
            rows = "; ".join(map(", ".join, sorted(keys)))
            raise DataError(f"config/published/{study}.csv: {problem}: {rows}.")
    by_key = left_out | dict(zip(found, findings, strict=True))
    blank = Finding._field_defaults | {"study": study, "data": "model", "caveats": "", "folder": ""}
    graded = [_grade(row, blank | dict(by_key[key])) for key, row in zip(printed, published, strict=True)]
    numbers = dict.fromkeys(["published", "computed", "standard_error"], float)
    return pd.DataFrame(graded, columns=[*COLUMNS, *DETAILS]).astype(numbers)


def _grade(row: Mapping[str, str], ours: dict[str, Any]) -> dict[str, Any]:
    printed, note = Printed.of(row), ours["note"]
    declared = "fitted" if _FITTED in note else ours["evidence"] or row.get("evidence", "")
    grade, evidence = printed.grade(ours["computed"], ours["standard_error"])
    if ours["data"] == "sample" and ours["ungraded"] != "not_run":
        grade, notes = "needs_data", ["Only sample data were at hand."]
    elif ours["ungraded"]:
        grade, notes = ours["ungraded"], [note]
    else:
        notes = [note.replace(_FITTED, "").strip(), *_reasons(printed, grade, row["reason"], note)]
        notes.append(ours["caveats"])
    if grade in ("needs_data", "not_run"):
        ours, evidence = ours | {"computed": math.nan, "standard_error": 0.0}, "test"
    note = " ".join(dict.fromkeys(filter(None, notes)))
    if declared == "fitted":
        unexplained = _FITTED not in ours["note"] or grade in ("needs_data", "not_run")
        note = f"{_FITTED} {'a target, or a reading chosen for its fit. ' * unexplained}{note}".strip()
    shown = {"published": printed.value, "printed": printed.text, "status": grade, "note": note}
    return ours | shown | {"evidence": declared or evidence}


def _reasons(printed: Printed, grade: str, guess: str, note: str) -> Iterable[str]:
    if printed.text[0] in _BOUNDS:
        yield f"The paper says {_BOUNDS[printed.text[0]]} than {printed.text[1:]}."
    if printed.text in ("yes", "no"):
        yield "1 is yes and 0 is no."
    if grade != "match" and guess:
        yield f"A guess: {guess}"
    elif grade == "differs" and not note:
        yield "No reason is known."


def accuracy_table(study: str, checks: Iterable[tuple[str, pd.DataFrame]]) -> pd.DataFrame:
    """Stack tables of checks, each named after the scenario or folder that it comes from."""
    rows = [
        (study, f"{folder}: {check}", value, limit)
        for folder, table in checks
        for check, value, limit in table.itertuples(index=False)
    ]
    columns = ["study", "check", "value", "limit"]
    return pd.DataFrame(rows, columns=columns).astype({"value": float, "limit": float})

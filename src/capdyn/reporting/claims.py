"""From the judgements of a paper's claims, under each reading that was run, to one verdict a claim."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from capdyn.errors import DataError

COLUMNS = ["study", "claim", "paper", "ours", "verdict", "reading", "exhibit"]
DETAILS = ["folder", "lines"]  # for the report: where the evidence is, and `ours` a reading a line
_SAMPLE = "Only sample data were at hand"


def with_error(value: float, standard_error: float, unit: str = "") -> str:
    """`0.312% (s.e. 0.014)`: the error to two digits and the value to match, but no more than four."""
    if not (math.isfinite(value) and 0 < standard_error < math.inf):
        return f"{value:z.3g}{unit}"
    decimals = max(0, 1 - math.floor(math.log10(max(standard_error, abs(value) / 100))))
    error = f"{standard_error:.{decimals}f}"
    return f"{value:z.{decimals}f}{unit} (s.e. {error if float(error) else f'{standard_error:.1g}'})"


def with_range(value: float, low: float, high: float, what: str, unit: str = "") -> str:
    """`-0.31% (90% band -0.52 to -0.1)`, where `what` is `90% band`, `across methods` or the like."""
    return f"{value:z.3g}{unit} ({what} {low:z.3g} to {high:z.3g})"


def verdicts(study: str, judgements: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """A row for each claim. A judgement has the fields of `Judgement`, and `data`.

    A claim `holds` if it does as the paper is written, and `holds_if` only a named reading supports it.
    Otherwise it `fails`, unless the paper's own reading could not be judged.
    """
    claims: dict[str, dict[str, Mapping[str, Any]]] = {}
    for row in sorted(judgements, key=lambda row: (row["position"], bool(row["reading"]))):
        readings = claims.setdefault(row["claim"], {})
        if row["reading"] in readings:
            raise DataError(f"{study}: '{row['claim']}' is judged twice under one reading.")
        readings[row["reading"]] = {**row, "holds": None, "ours": _SAMPLE} if row["data"] == "sample" else row
    rows = [{"study": study, **_verdict(readings)} for readings in claims.values()]
    return pd.DataFrame(rows, columns=[*COLUMNS, *DETAILS])


def _verdict(readings: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    first = next(iter(readings.values()))
    judged = {name: row for name, row in readings.items() if row["holds"] is not None}
    holding = [name for name, row in judged.items() if row["holds"]]
    if holding:
        verdict = "holds" if "" in holding else "holds_if"
    else:
        verdict = "fails" if judged and ("" in judged or "" not in readings) else "needs_data"
    shown = {name: row for name, row in readings.items() if name in judged or row is first}
    parts = [f"{f'If {name}: ' if name else ''}{_text(row)}" for name, row in shown.items()]
    reading = "; or ".join(holding) if verdict == "holds_if" else ""
    deciding = readings[holding[0]] if holding else first
    details = {"folder": deciding.get("folder", ""), "lines": "\n".join(parts)}
    return {**deciding, "ours": " ".join(parts), "verdict": verdict, "reading": reading, **details}


def _text(row: Mapping[str, Any]) -> str:
    ours = row["ours"] + (", on proxy data" if row["data"] == "proxy" and row["holds"] is not None else "")
    return ours if ours.endswith(".") else f"{ours}."

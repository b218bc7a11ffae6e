"""The HTML report: one file that needs no network."""

import base64
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from PIL import Image

from capdyn.reporting.scorecard import STATUSES
from capdyn.reporting.tables import format_number

TEMPLATES = Path(__file__).with_name("templates")
CHANGES_SHOWN = 200


def render_report(
    sections: Sequence[Mapping[str, Any]],
    cards: Sequence[Mapping[str, Any]],
    scorecard: pd.DataFrame,
    accuracy: pd.DataFrame,
    changes: pd.DataFrame | None,
    unrecognised: Sequence[str] = (),
    overridden: Sequence[str] = (),
    estimated: bool = False,
) -> str:
    """`sections` describe the studies and `cards` their exhibits; `changes` is None on a first run."""
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters |= {"number": format_number, "embedded": _embedded}
    accuracy = accuracy.assign(passed=accuracy["value"] <= accuracy["limit"])
    return environment.get_template("report.html").render(
        studies=[_section(section, cards, scorecard) for section in sections],
        statuses=STATUSES,
        scorecard=scorecard.to_dict("records"),
        accuracy=accuracy.to_dict("records"),
        failed_checks=int((~accuracy["passed"]).sum()),
        moved=None if changes is None else len(changes),
        changes=[] if changes is None else changes.head(CHANGES_SHOWN).to_dict("records"),
        unrecognised=unrecognised,
        overridden=overridden,
        estimated=estimated,
    )


def _section(
    section: Mapping[str, Any], cards: Sequence[Mapping[str, Any]], scorecard: pd.DataFrame
) -> dict[str, Any]:
    rows = scorecard[scorecard["study"] == section["name"]]
    verdicts: dict[str, list[str]] = {"reproduces": [], "partly": [], "fails": [], "needs_data": []}
    for exhibit, grades in rows.groupby("exhibit", sort=False)["status"]:
        verdicts[_verdict(grades)].append(str(exhibit))
    folders: dict[str, list[Mapping[str, Any]]] = {folder: [] for folder in section["folders"]}
    for card in cards:
        if card["study"] == section["name"]:
            folders[card["folder"]].append(card)
    return {
        **section,
        "counts": {status: int((rows["status"] == status).sum()) for status in STATUSES},
        "verdicts": verdicts,
        "fitted": sum("fitted:" in note for note in rows["note"]),
        "cards": {folder: group for folder, group in folders.items() if group},
        "data": sorted({dataset["data"] for dataset in section["datasets"]}),
    }


def _verdict(grades: pd.Series) -> str:
    graded = grades[grades != "needs_data"]
    if graded.empty:
        return "needs_data"
    missed = (graded == "differs").mean()
    if missed == 0 and len(graded) == len(grades):
        return "reproduces"
    return "fails" if missed > 0.5 else "partly"


def _embedded(path: str) -> str:
    """A figure as a data address; a palette keeps the page a third of the size."""
    buffer = io.BytesIO()
    with Image.open(path) as image:
        image.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(buffer, "png")
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()

"""Save a job's figures and tables. Kept apart from `Job`, so that a change of style reruns no solver."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from capdyn.files import write_text
from capdyn.reporting.results import Chart, Table
from capdyn.reporting.tables import numbers, save_table, shown
from capdyn.workflow.job import Job


def save_exhibit(job: Job, name: str, exhibit: Chart | Table, based_on: Sequence[str] | None = None) -> None:
    """Write the exhibit's files, and a JSON card with its caption and provenance for the report."""
    card_file = Path(job.output[name])
    stem, basis = card_file.with_suffix(""), job.basis(based_on)
    card: dict[str, Any] = {
        **job.metadata(based_on),
        "folder": card_file.parents[1].name,
        "stem": stem.as_posix(),
        "title": exhibit.title,
        "caption": exhibit.caption,
        "warnings": basis.warnings,
        "scored": None if exhibit.scored is None else list(exhibit.scored),
    }
    if isinstance(exhibit, Table):
        save_table(exhibit, stem, basis)
        card |= {"kind": "table", **shown(exhibit), "numbers": numbers(exhibit)}
    else:
        from capdyn.reporting.figures import save_figure  # a job with tables alone skips matplotlib

        save_figure(exhibit.figure, stem, basis)
        card["kind"] = "figure"
    write_text(card_file, json.dumps(card))

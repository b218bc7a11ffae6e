"""Save a job's figures and tables. Kept apart from `Job`, so that a change of style reruns no solver."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from capdyn.files import write_text
from capdyn.reporting.results import Chart, Table
from capdyn.reporting.tables import cells, numbers, printed_cells, save_table
from capdyn.workflow.job import Job

_LONGEST_NUMBER = 22  # characters, as in "-0.0139 (0.0049)***"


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
        shown = cells(exhibit)
        text = [any(map(_is_text, column[1:])) for column in zip(*shown, strict=True)]
        card |= {"kind": "table", "cells": shown, "text": [True, *text[1:]], "numbers": numbers(exhibit)}
        card["printed"] = printed_cells(exhibit)
    else:
        from capdyn.reporting.figures import save_figure  # a job with tables alone skips matplotlib

        save_figure(exhibit.figure, stem, basis)
        card["kind"] = "figure"
    write_text(card_file, json.dumps(card))


def _is_text(cell: str) -> bool:
    return cell[:1].isalpha() or len(cell) > _LONGEST_NUMBER

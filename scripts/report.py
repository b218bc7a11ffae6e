"""Scorecard, accuracy table and every exhibit -> one HTML page."""

import json
from pathlib import Path

from capdyn.files import write_text
from capdyn.reporting.report import render_report
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    changes = job.read("changes")
    page = render_report(
        job.recipe["sections"],
        [json.loads(Path(card).read_text("utf-8")) for card in job.paths("cards")],
        job.read("scorecard"),
        job.read("accuracy"),
        None if changes.attrs["first_run"] else changes,
        job.recipe["unrecognised"],
        job.recipe["overridden"],
        estimated=not job.read("posterior").empty,
    )
    write_text(job.output.page, page)

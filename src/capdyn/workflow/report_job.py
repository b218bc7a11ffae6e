"""What the jobs that write the report, as web pages or as a PDF, read."""

import json
from pathlib import Path

from capdyn.data.artifacts import read_frame
from capdyn.reporting.contents import Chapter, chapters
from capdyn.workflow.job import Job


def read_chapters(job: Job) -> list[Chapter]:
    cards = [json.loads(Path(card).read_text("utf-8")) for card in job.paths("cards")]
    folders = [Path("results", section["name"]) for section in job.recipe["sections"]]
    scorecard, claims, accuracy = (
        [row for file in files if file.exists() for row in read_frame(file).to_dict("records")]
        for name in ("scorecard", "claims", "accuracy")
        for files in [[folder / f"{name}.parquet" for folder in folders]]
    )
    return chapters(job.recipe["sections"], cards, scorecard, claims, accuracy)

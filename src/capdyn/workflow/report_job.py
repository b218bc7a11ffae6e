"""What the jobs that write the report, as web pages or as a PDF, read."""

import json
from pathlib import Path

from capdyn.reporting.contents import Chapter, chapters
from capdyn.workflow.job import Job


def read_chapters(job: Job) -> list[Chapter]:
    cards = [json.loads(Path(card).read_text("utf-8")) for card in job.paths("cards")]
    scorecard, claims, accuracy = (
        [row for frame in job.read_all(name) for row in frame.to_dict("records")]
        for name in ("scorecards", "claims", "accuracy")
    )
    return chapters(job.recipe["sections"], cards, scorecard, claims, accuracy)

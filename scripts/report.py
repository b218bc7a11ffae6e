"""Claims, scorecards, accuracy tables and every exhibit -> the report's web pages."""

from capdyn.files import write_text
from capdyn.reporting.report import render_report
from capdyn.workflow.job import Job
from capdyn.workflow.report_job import read_chapters

with Job(snakemake) as job:
    changes = job.read("changes")
    run = job.recipe | {"estimated": not job.read("posterior").empty}
    moved = None if changes.attrs["first_run"] else changes.to_dict("records")
    for name, page in render_report(read_chapters(job), run, moved).items():
        write_text(f"results/report/{name}.html", page)

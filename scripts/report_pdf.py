"""Claims, scorecards, accuracy tables and every exhibit -> the report as one PDF."""

from capdyn.reporting.pdf import build_pdf
from capdyn.workflow.job import Job
from capdyn.workflow.report_job import read_chapters

with Job(snakemake) as job:
    build_pdf(read_chapters(job), job.recipe, job.output.pdf)

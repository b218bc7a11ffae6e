"""A simulated stand-in for the CRSP and Compustat extracts."""

from pathlib import Path

from capdyn.studies.time_to_produce.sample import write_sample
from capdyn.studies.time_to_produce.settings import Panel, Sample
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    write_sample(
        Path(job.output.sample), job.settings("sample", Sample), job.settings("panel", Panel), job.seed
    )

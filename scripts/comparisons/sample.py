"""A simulated stand-in for the raw files."""

from pathlib import Path

from capdyn.comparisons.sample import write_sample
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    write_sample(Path(job.output.sample), job.seed)

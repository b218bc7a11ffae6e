"""A simulated stand-in for the national accounts."""

from pathlib import Path

from capdyn.studies.lumpy_inventories.sample import write_sample
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    write_sample(Path(job.output.sample), job.seed)

"""Estimates -> the values that one scenario takes up.

The file names no inputs, so equal values give equal bytes, and Snakemake then leaves the model alone.
"""

from dataclasses import asdict

from capdyn.data.artifacts import write_frame
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    estimates = job.read("source")[["parameter", "value"]]
    taken = estimates[~estimates["parameter"].isin(job.params.fixed)].reset_index(drop=True)
    write_frame(job.output.estimates, taken, asdict(job.basis()))

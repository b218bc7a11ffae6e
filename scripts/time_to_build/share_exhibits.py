"""The estimated models and the VAR -> how much of the cycle matching shocks explain."""

import pandas as pd

from capdyn.studies.time_to_build.exhibits import shares
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    both, coverage = (
        shares.beside_the_var(job.read_all("shares"), job.read("var")),
        job.setting("var.coverage"),
    )
    save_exhibit(job, "matching_shares", shares.shares_figure(both, coverage))
    save_exhibit(job, "matching_shares_values", shares.shares_table(both, coverage))
    save_exhibit(
        job, "matching_strength", shares.strength_table(pd.concat(job.read_all("strength"))), ["strength"]
    )

"""Every estimated model's posterior -> one table."""

import pandas as pd

from capdyn.config.likelihood import COLUMNS
from capdyn.reporting.tables import write_csv
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    tables = job.read_all("tables")
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=COLUMNS)
    job.write("posterior", table)
    write_csv(job.output.posterior_csv, table[COLUMNS])

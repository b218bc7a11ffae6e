"""One study's findings and checks -> its scorecard and accuracy table."""

from pathlib import Path

import pandas as pd

from capdyn.files import PROJECT
from capdyn.reporting.published import read_published
from capdyn.reporting.scorecard import accuracy_table, score
from capdyn.reporting.tables import write_csv
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    study = job.recipe["study"]
    printed = (
        read_published(PROJECT / "config" / "published" / f"{study}.csv") if job.recipe["printed"] else []
    )
    findings = [row for frame in job.read_all("scored") for row in frame.to_dict("records")]
    folders = [Path(path).parents[1].name for path in job.paths("checked")]
    tables: dict[str, pd.DataFrame] = {
        "scorecard": score(study, printed, findings),
        "accuracy": accuracy_table(study, zip(folders, job.read_all("checked"), strict=True)),
    }
    for name, table in tables.items():
        job.write(f"{name}_parquet", table)
        write_csv(job.output[f"{name}_csv"], table)

"""Raw files -> the time series of one dataset, in long form."""

import pandas as pd

from capdyn.data.series import load_sources
from capdyn.workflow.ingest import open_dataset
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    folder, sources = open_dataset(job)
    blocks = [
        values.to_timestamp()
        .rename_axis("date")
        .reset_index(name="value")
        .assign(series=name, frequency=sources[name].frequency)
        for name, values in load_sources(folder, sources).items()
    ]
    job.write("series", pd.concat(blocks, ignore_index=True)[["series", "frequency", "date", "value"]])

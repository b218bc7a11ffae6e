"""The bill rate and consumer prices -> the real rate, its regimes and the firm's beliefs."""

import pandas as pd

from capdyn.studies.permanent_sales.empirics.regimes import fits_by_timing, rates_and_beliefs, regime_table
from capdyn.studies.permanent_sales.empirics.series import sample_caveats
from capdyn.studies.permanent_sales.settings import Sample
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    raw, sample = job.read_series("series"), job.settings("sample", Sample)
    fits = fits_by_timing(raw, sample, job.setting("regimes.starts"), job.seed)
    job.caveat(*sample_caveats(raw["prices"].loc[sample.start : sample.end].index))
    job.write("real_rate", rates_and_beliefs(raw, sample, fits))
    tables = {timing: regime_table(fit) for timing, fit in fits.items()}
    job.write("regimes", pd.concat(tables, names=["inflation", "regime"]))

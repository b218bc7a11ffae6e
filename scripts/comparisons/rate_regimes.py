"""The latest bill rate and prices -> the real rate's regimes on longer samples."""

import pandas as pd

from capdyn.comparisons.exhibits.common import missing
from capdyn.comparisons.exhibits.rate_regimes import FIGURES, TABLES, exhibits
from capdyn.comparisons.rate_regimes import extended_regimes
from capdyn.comparisons.settings import OURS, Pandemic
from capdyn.data.series import load_sources
from capdyn.errors import SolverError
from capdyn.studies.permanent_sales.empirics.series import real_rate
from capdyn.studies.permanent_sales.settings import Sample
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.ingest import open_dataset
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    job.caveat(OURS)
    pandemic, sample = job.settings("pandemic", Pandemic), Sample(**job.recipe["sample"])
    series = load_sources(*open_dataset(job))
    rate = real_rate(series, sample.replace(end=None))
    try:
        regimes = extended_regimes(rate, sample.end, pandemic, job.recipe["starts"], job.seed)
    except SolverError as error:
        beliefs, made = pd.DataFrame(), missing(FIGURES, TABLES, error)
    else:
        beliefs, made = regimes.beliefs, exhibits(regimes, pandemic, series.get("recessions"))
    job.write("beliefs", beliefs)
    for name, exhibit in made.items():
        save_exhibit(job, name, exhibit)

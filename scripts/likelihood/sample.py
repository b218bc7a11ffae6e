"""A study's own model -> simulated stand-ins for the series that its likelihood observes."""

from pathlib import Path

from capdyn.data.macro.writers import write_fred_csv
from capdyn.estimation.study import sample_series
from capdyn.workflow.job import Job
from capdyn.workflow.likelihood_job import study_model

with Job(snakemake) as job:
    models = [study_model(job.recipe["study"], recipe) for recipe in job.recipe["models"]]
    for code, series in sample_series(models, job.recipe["planted"], job.seed).items():
        write_fred_csv(Path(job.output.sample, "macro", "fred", f"{code}.csv"), code, series)

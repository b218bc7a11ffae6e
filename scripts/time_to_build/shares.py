"""An estimated model's chains -> the share of matching shocks in the cycle, and their strength."""

import pandas as pd

from capdyn.studies.time_to_build.experiments.shares import model_shares, strength
from capdyn.workflow.job import Job
from capdyn.workflow.likelihood_job import open_model, read_fit

with Job(snakemake) as job:
    fit, name = read_fit(job, open_model(job)[1]), job.wildcards.model
    job.write("shares", model_shares(fit, job.recipe["coverage"]).assign(source=name))
    row = {"source": name, "marginal": fit.marginal_likelihood.value, **strength(fit.posterior, fit.mode)}
    job.write("strength", pd.DataFrame([row]))

"""Simulated samples -> the bias of OLS and of dynamic OLS."""

from capdyn.studies.permanent_sales.experiments.dols_bias import estimator_bias
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.settings import MonteCarlo
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    p, size = job.settings("parameters", Parameters), job.settings("monte_carlo", MonteCarlo)
    job.write("dols_bias", estimator_bias(p, size, job.seed))

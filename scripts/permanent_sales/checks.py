"""The model and the chain of estimators -> rows of the accuracy table."""

from capdyn.studies.permanent_sales.experiments.checks import accuracy_checks
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    p, months = job.settings("parameters", Parameters), job.setting("numerics.planted_months")
    job.write_checks(accuracy_checks(p, months, job.seed))

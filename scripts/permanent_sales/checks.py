"""The model and the chain of estimators -> rows of the accuracy table."""

from capdyn.studies.permanent_sales.checks import accuracy_checks
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    job.write_checks(accuracy_checks(job.settings("parameters", Parameters), job.seed))

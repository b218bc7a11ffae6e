"""Simulated samples -> variance ratios, short-run regressions and the delay due to learning."""

from capdyn.studies.permanent_sales.experiments.lag_regressions import lag_regressions
from capdyn.studies.permanent_sales.experiments.learning import switch_responses
from capdyn.studies.permanent_sales.experiments.variance_ratio import median_variance_ratios
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.settings import MonteCarlo
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    p, size = job.settings("parameters", Parameters), job.settings("monte_carlo", MonteCarlo)
    job.write("lag_regressions", lag_regressions(p, size.repetitions, size.months, job.seed))
    job.write("variance_ratios", median_variance_ratios(p, size.repetitions, job.seed))
    job.write("learning", switch_responses(p, size.others, job.seed))

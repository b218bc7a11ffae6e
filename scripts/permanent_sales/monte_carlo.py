"""Simulated samples -> variance ratios, short-run regressions and the delay due to learning."""

from capdyn.studies.permanent_sales.monte_carlo.lag_regressions import lag_regressions
from capdyn.studies.permanent_sales.monte_carlo.learning import switch_responses
from capdyn.studies.permanent_sales.monte_carlo.variance_ratio import median_variance_ratios
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    p, repetitions = job.settings("parameters", Parameters), job.setting("monte_carlo.repetitions")
    job.write("lag_regressions", lag_regressions(p, repetitions, job.setting("monte_carlo.months"), job.seed))
    job.write("variance_ratios", median_variance_ratios(p, repetitions, job.seed))
    job.write("learning", switch_responses(p, repetitions, job.seed))

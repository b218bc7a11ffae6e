"""A scenario's parameters -> its Krusell-Smith solution under one kind of rules, and the linear one."""

from capdyn.studies.time_to_build.model.forecast_rules.report import checked_solutions
from capdyn.studies.time_to_build.model.method_settings import ForecastRules
from capdyn.studies.time_to_build.parameters import Numerics, Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    model = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    settings = job.settings("forecast_rules", ForecastRules).replace(rules=job.wildcards.rules)
    risky, linear, checks = checked_solutions(*model, settings, job.setting("experiment.shock"), job.seed)
    job.write("krusell_smith", risky.to_frame())
    job.write("linear_on_its_grid", linear.to_frame())
    job.write_checks(checks)

"""A scenario's parameters -> checks on finer grids and, for the baseline, by every other method."""

from capdyn.studies.frictions.model.accuracy import grid_checks, method_checks
from capdyn.studies.frictions.parameters import Coarse, ForecastRules, Numerics, Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    model = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    checks = grid_checks(*model)
    if job.wildcards.scenario == job.setting("baseline"):
        others = job.settings("coarse", Coarse), job.settings("forecast_rules", ForecastRules)
        checks += method_checks(*model, *others, job.seed)
    job.write_checks(checks)

"""Meier's model -> simulated samples -> his VAR on each, beside the true responses."""

import pandas as pd

from capdyn.comparisons import var_experiment
from capdyn.comparisons.exhibits.common import missing
from capdyn.comparisons.exhibits.var_experiment import FIGURES, TABLES, exhibits
from capdyn.comparisons.settings import OURS, VarExperiment
from capdyn.comparisons.solved import SHOCKS, made_with
from capdyn.errors import DataError
from capdyn.studies.time_to_build.model.dynamics import matching_innovation
from capdyn.studies.time_to_build.parameters import Parameters
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    job.caveat(OURS)
    settings, options = job.settings("var_experiment", VarExperiment), job.recipe["var"]
    productivity, delay = SHOCKS["time_to_build"](job.input.dynamics)
    one_month = -100 * matching_innovation(made_with(job.input.dynamics, "parameters", Parameters), 1)
    try:
        experiment = var_experiment.run(delay, productivity, one_month, settings, **options, seed=job.seed)
    except DataError as error:
        responses, checks, made = pd.DataFrame(), [], missing(FIGURES, TABLES, error)
    else:
        responses, checks = experiment.responses, var_experiment.checks(experiment)
        made = exhibits(experiment, settings, options["coverage"])
    job.write("responses", responses)
    job.write_checks(checks)
    for name, exhibit in made.items():
        save_exhibit(job, name, exhibit)

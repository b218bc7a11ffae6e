"""The baseline -> models I1, I2, NI1 and NI2 in sequence space, in general and in partial equilibrium."""

import pandas as pd

from capdyn.studies.lumpy_inventories import experiments
from capdyn.studies.lumpy_inventories.model.stationary_summary import cohorts
from capdyn.studies.lumpy_inventories.model.steady_state import solve_steady_state
from capdyn.studies.lumpy_inventories.parameters import MODELS, Numerics, Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    given, numerics = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    states = {model: solve_steady_state(given.model(model), numerics) for model in MODELS}
    job.write("summary", pd.DataFrame(map(experiments.linear_summary, states.values()), list(states)))
    responses = [experiments.sequence_space_responses(state, model) for model, state in states.items()]
    job.write("responses", pd.concat(responses, ignore_index=True))
    job.write("cohorts", cohorts(states["I1"]))
    job.write_checks(
        check for model, state in states.items() for check in experiments.method_checks(state, model)
    )

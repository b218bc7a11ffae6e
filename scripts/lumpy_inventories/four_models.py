"""The baseline -> models I1, I2, NI1 and NI2 in sequence space, in general and in partial equilibrium."""

import pandas as pd

from capdyn.studies.lumpy_inventories.experiments.checks import method_checks
from capdyn.studies.lumpy_inventories.experiments.draws import paper_draws
from capdyn.studies.lumpy_inventories.experiments.responses import (
    chain_step,
    linear_summary,
    sequence_space_responses,
)
from capdyn.studies.lumpy_inventories.model.dynamics import linear_responses
from capdyn.studies.lumpy_inventories.model.stationary_summary import cohorts
from capdyn.studies.lumpy_inventories.model.steady_state import solve_steady_state
from capdyn.studies.lumpy_inventories.parameters import MODELS, Numerics, Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    given, numerics = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    step = chain_step(job.setting("krusell_smith.states"), job.setting("krusell_smith.width"))
    states = {model: solve_steady_state(given.model(model), numerics) for model in MODELS}
    job.write("summary", pd.DataFrame(map(linear_summary, states.values()), list(states)))
    job.write("cohorts", cohorts(states["I1"]))
    job.write(
        "draws", paper_draws({model: linear_responses(state) for model, state in states.items()}, job.seed)
    )
    responses = [sequence_space_responses(state, model, step) for model, state in states.items()]
    job.write("responses", pd.concat(responses, ignore_index=True))
    job.write_checks(check for model, state in states.items() for check in method_checks(state, model))

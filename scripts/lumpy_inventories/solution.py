"""One scenario -> its steady state, linear responses and moments."""

from capdyn.studies.lumpy_inventories.model.dynamics import linear_solution
from capdyn.studies.lumpy_inventories.model.steady_state import solve_steady_state
from capdyn.studies.lumpy_inventories.parameters import Numerics, Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    state = solve_steady_state(job.settings("parameters", Parameters), job.settings("numerics", Numerics))
    job.write("solution", linear_solution(state).to_frame())

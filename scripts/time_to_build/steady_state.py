"""A scenario's parameters -> its stationary equilibrium."""

from capdyn.studies.time_to_build.model.equilibrium import solve_steady_state
from capdyn.studies.time_to_build.parameters import Numerics, Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    steady_state = solve_steady_state(
        job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    )
    job.write_arrays("steady_state", steady_state.to_arrays())

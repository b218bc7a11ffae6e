"""The solution -> how far each finer grid moves it."""

from capdyn.studies.time_to_build.model.accuracy import grid_checks
from capdyn.studies.time_to_build.model.dynamics import Dynamics
from capdyn.studies.time_to_build.model.equilibrium import SteadyState
from capdyn.studies.time_to_build.parameters import Numerics, Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    model = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    steady_state = SteadyState.from_arrays(job.read_arrays("steady_state"), *model)
    job.write_checks(grid_checks(steady_state, Dynamics.from_arrays(job.read_arrays("dynamics"))))

"""The steady state -> the nonlinear response to one more month, and its check for a small shock."""

from capdyn.studies.time_to_build.model.accuracy import small_shock_check
from capdyn.studies.time_to_build.model.dynamics import Dynamics, transition_responses
from capdyn.studies.time_to_build.model.equilibrium import SteadyState
from capdyn.studies.time_to_build.parameters import Numerics, Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    model = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    steady_state = SteadyState.from_arrays(job.read_arrays("steady_state"), *model)
    dynamics = Dynamics.from_arrays(job.read_arrays("dynamics"))
    job.write_arrays("nonlinear", transition_responses(steady_state, dynamics))
    job.write_checks([small_shock_check(steady_state, dynamics)])

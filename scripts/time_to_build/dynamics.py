"""The steady state -> linear responses to both shocks."""

from capdyn.studies.time_to_build.model.accuracy import residual_checks, response_checks
from capdyn.studies.time_to_build.model.dynamics import linear_responses
from capdyn.studies.time_to_build.model.equilibrium import SteadyState
from capdyn.studies.time_to_build.model.transmission import FirmJacobians
from capdyn.studies.time_to_build.parameters import Numerics, Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    model = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    steady_state = SteadyState.from_arrays(job.read_arrays("steady_state"), *model)
    dynamics = linear_responses(steady_state)
    job.write_arrays("dynamics", dynamics.to_arrays())
    job.write_arrays("firm_jacobians", FirmJacobians.of(steady_state).to_arrays())
    job.write_checks([*residual_checks(steady_state), *response_checks(steady_state, dynamics)])

"""The steady state and responses -> the firm panel's moments, and with them the whole solution."""

from capdyn.studies.time_to_build.experiments.summed_rates import summed_rate_moments
from capdyn.studies.time_to_build.model.dynamics import Dynamics
from capdyn.studies.time_to_build.model.equilibrium import SteadyState
from capdyn.studies.time_to_build.model.panel import simulate_panel
from capdyn.studies.time_to_build.model.summary import linear_solution
from capdyn.studies.time_to_build.parameters import Numerics, Parameters, Simulation
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    parameters, numerics = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    steady_state = SteadyState.from_arrays(job.read_arrays("steady_state"), parameters, numerics)
    dynamics = Dynamics.from_arrays(job.read_arrays("dynamics"))
    panel = simulate_panel(steady_state, job.settings("simulation", Simulation), job.seed)
    solution = linear_solution(steady_state, dynamics, panel, job.setting("experiment.shock"))
    job.write("solution", solution.to_frame())
    job.write("summed_rates", summed_rate_moments(panel))

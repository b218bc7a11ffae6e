"""One scenario -> its steady state and the moments of its simulated firms."""

from capdyn.studies.lagged_investment.model.panel import solve_and_simulate
from capdyn.studies.lagged_investment.model.summary import summarise
from capdyn.studies.lagged_investment.parameters import Numerics, Parameters, Simulation
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    p, numerics = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    policy, panel = solve_and_simulate(p, numerics, job.settings("simulation", Simulation), job.seed)
    job.write("solution", summarise(policy, panel).to_frame())
    job.write("panel", panel.to_frame())

"""One scenario -> its solution by projection, with asset prices."""

from capdyn.studies.time_to_produce.model.methods import solve_economy
from capdyn.studies.time_to_produce.model.summary import summarise
from capdyn.studies.time_to_produce.parameters import ASSUMED, Numerics, Parameters, Simulation
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    job.caveat(ASSUMED)
    parameters, numerics = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    simulation = job.settings("simulation", Simulation)
    solved = solve_economy(parameters, numerics, simulation, "projection", job.seed)
    job.write("solution", summarise(solved, numerics.horizon).to_frame())

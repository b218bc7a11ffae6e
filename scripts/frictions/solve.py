"""A scenario's parameters -> its linear solution, and the checks that cost nothing more."""

from capdyn.studies.frictions.model.economy import economy
from capdyn.studies.frictions.model.results import linear_solution
from capdyn.studies.frictions.parameters import Numerics, Parameters, Simulation
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    parameters = job.settings("parameters", Parameters)
    solved = economy(parameters, job.settings("numerics", Numerics))
    solution, checks = linear_solution(solved, parameters, job.settings("simulation", Simulation), job.seed)
    job.write("solution", solution.to_frame())
    job.write_checks(checks)

"""A scenario's solution -> Figures 3 and 8, and Table IV."""

from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.exhibits import model as exhibits
from capdyn.studies.time_to_build.model.dynamics import Dynamics
from capdyn.studies.time_to_build.parameters import Parameters
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    dynamics = Dynamics.from_arrays(job.read_arrays("dynamics"))
    save_exhibit(job, "figure_3", exhibits.figure_3(dynamics, job.settings("parameters", Parameters)))
    save_exhibit(job, "figure_8", exhibits.figure_8(dynamics))
    save_exhibit(job, "table_4", exhibits.table_4(Solution.from_frame(job.read("solution"))))

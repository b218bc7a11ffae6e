"""A scenario's solution -> Figures 3 and 8, and Table IV."""

from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.exhibits import model as exhibits
from capdyn.studies.time_to_build.exhibits.findings import model_findings, with_agreement
from capdyn.studies.time_to_build.model.dynamics import Dynamics
from capdyn.studies.time_to_build.parameters import Parameters
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    dynamics, parameters = (
        Dynamics.from_arrays(job.read_arrays("dynamics")),
        job.settings("parameters", Parameters),
    )
    solution, summed = Solution.from_frame(job.read("solution")), job.read("summed_rates")
    is_scored = job.recipe["scenario"] == job.recipe["baseline"]
    unscored = [] if is_scored else model_findings(solution, summed, dynamics, parameters)
    save_exhibit(job, "figure_3", with_agreement(exhibits.figure_3(dynamics, parameters), unscored))
    save_exhibit(job, "figure_8", with_agreement(exhibits.figure_8(dynamics), unscored))
    save_exhibit(job, "table_4", with_agreement(exhibits.table_4(solution, summed), unscored))

"""The baseline's solution -> Figure 2, the nonlinear and productivity responses, and the scored numbers."""

from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.exhibits import model as exhibits
from capdyn.studies.time_to_build.exhibits.findings import model_findings
from capdyn.studies.time_to_build.model.dynamics import Dynamics
from capdyn.studies.time_to_build.parameters import Parameters
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    dynamics = Dynamics.from_arrays(job.read_arrays("dynamics"))
    save_exhibit(job, "figure_2", exhibits.figure_2(job.settings("parameters", Parameters)))
    save_exhibit(job, "transition", exhibits.transition_figure(dynamics, job.read_arrays("nonlinear")))
    save_exhibit(job, "productivity", exhibits.productivity_figure(dynamics))
    job.add_findings(model_findings(Solution.from_frame(job.read("solution"))))

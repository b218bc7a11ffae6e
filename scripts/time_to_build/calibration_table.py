"""A recalibrated scenario's solution -> its parameters and targets."""

from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.exhibits.calibration import calibration_table
from capdyn.studies.time_to_build.model.method_settings import Targets
from capdyn.studies.time_to_build.parameters import Parameters
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    parameters, targets = job.settings("parameters", Parameters), job.settings("calibration", Targets)
    solution = Solution.from_frame(job.read("solution"))
    save_exhibit(job, "calibration", calibration_table(job.recipe["start"], parameters, targets, solution))

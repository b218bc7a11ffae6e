"""The paper's targets -> the parameters that meet them."""

from capdyn.studies.time_to_build.calibration import calibrate
from capdyn.studies.time_to_build.method_settings import Targets
from capdyn.studies.time_to_build.parameters import Numerics, Parameters, Simulation
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    model = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    simulation, targets = job.settings("simulation", Simulation), job.settings("calibration", Targets)
    job.write_estimates("calibration", calibrate(*model, simulation, targets, job.seed))

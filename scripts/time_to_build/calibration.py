"""The paper's targets -> the parameters that meet them."""

from capdyn.studies.time_to_build.model.calibration import nearest_calibration
from capdyn.studies.time_to_build.model.method_settings import Targets
from capdyn.studies.time_to_build.parameters import Numerics, Parameters, Simulation
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    model = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    simulation, targets = job.settings("simulation", Simulation), job.settings("calibration", Targets)
    values, shortfall = nearest_calibration(*model, simulation, targets, job.seed)
    if shortfall:  # it is printed on every result of the scenario
        job.caveat(shortfall)
    job.write_estimates("calibration", values)

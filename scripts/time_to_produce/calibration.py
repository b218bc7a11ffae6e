"""The US targets -> the parameters of the scenario `ours`."""

from capdyn.studies.time_to_produce.model.calibration import calibrate
from capdyn.studies.time_to_produce.parameters import ASSUMED, Numerics, Parameters, Simulation
from capdyn.studies.time_to_produce.settings import Targets
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    job.caveat(ASSUMED)
    parameters, numerics = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    simulation = job.settings("simulation", Simulation)
    targets = job.settings("targets", Targets)
    job.write_estimates("calibration", calibrate(parameters, targets, numerics, simulation, job.seed))

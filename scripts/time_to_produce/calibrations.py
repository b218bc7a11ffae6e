"""A grid of calibrations -> the margins of one section's statements at each."""

from capdyn.studies.time_to_produce.experiments.calibrations import across
from capdyn.studies.time_to_produce.parameters import ASSUMED, Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    job.caveat(ASSUMED)
    section, parameters = job.wildcards.section, job.settings("parameters", Parameters)
    job.write("calibrations", across(parameters, job.setting("calibrations")[f"section_{section}"], section))

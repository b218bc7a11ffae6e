"""A scenario's parameters -> its responses by Reiter's method, and that method's check on a small grid."""

from capdyn.studies.time_to_build.model.method_settings import Collocation
from capdyn.studies.time_to_build.model.reiter import checked_responses
from capdyn.studies.time_to_build.parameters import Numerics, Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    model = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    solution, checks = checked_responses(*model, job.settings("collocation", Collocation))
    job.write("reiter", solution.to_frame())
    job.write_checks(checks)

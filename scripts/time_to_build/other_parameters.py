"""The baseline -> Figure 3's numbers at other values of sigma_x and the resale price."""

from capdyn.studies.time_to_build.experiments.search import other_parameters
from capdyn.studies.time_to_build.model.method_settings import Search
from capdyn.studies.time_to_build.parameters import Numerics, Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    model = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    job.write("other_parameters", other_parameters(*model, job.settings("search", Search), job.seed))

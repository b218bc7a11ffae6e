"""One productivity chain -> Figure 3's numbers on each recalibrated collocation grid."""

from capdyn.studies.time_to_build.experiments.search import coarse_grids
from capdyn.studies.time_to_build.model.method_settings import Search, Targets
from capdyn.studies.time_to_build.parameters import Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    parameters, nodes = job.settings("parameters", Parameters), int(job.wildcards.nodes)
    search, targets = job.settings("search", Search), job.settings("calibration", Targets)
    job.write("coarse_grids", coarse_grids(parameters, nodes, search, targets, job.seed))

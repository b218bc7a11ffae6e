"""One row of Table 4 -> its four impacts by the paper's own method."""

from capdyn.studies.lumpy_inventories.experiments.risky import paper_method_impacts
from capdyn.studies.lumpy_inventories.parameters import KrusellSmithSettings, Numerics, Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    given, numerics = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    settings = job.settings("krusell_smith", KrusellSmithSettings)
    job.write("risky_impacts", paper_method_impacts(given, numerics, settings, job.seed))

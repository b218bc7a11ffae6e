"""The quarterly data -> the VAR's other orderings, differences, shorter sample and elasticity bounds."""

from capdyn.studies.time_to_build.empirics.robustness import identified_set, quarterly_variants
from capdyn.studies.time_to_build.settings import Robustness, Var
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    data, settings = job.read("quarterly"), (job.settings("var", Var), job.settings("robustness", Robustness))
    job.write("var_variants", quarterly_variants(data, *settings, job.seed))
    job.write("var_identified_set", identified_set(data, *settings))

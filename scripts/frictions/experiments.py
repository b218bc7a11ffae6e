"""The baseline's parameters -> plants' rates and the responses to four shocks, friction by friction."""

from capdyn.studies.frictions.experiments.run import run
from capdyn.studies.frictions.experiments.settings import Experiments
from capdyn.studies.frictions.parameters import Numerics, Parameters
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    responses, rates = run(
        job.settings("parameters", Parameters),
        job.settings("numerics", Numerics),
        job.settings("experiments", Experiments),
        job.seed,
    )
    job.write("responses", responses)
    job.write("rates", rates)

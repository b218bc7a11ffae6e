"""One model's mode -> a check of its likelihood on the full grids and a longer horizon."""

from capdyn.reporting.results import Check
from capdyn.studies.frictions.likelihood import responses
from capdyn.studies.frictions.parameters import Numerics
from capdyn.workflow.job import Job
from capdyn.workflow.likelihood_job import open_model, read_prepared

with Job(snakemake) as job:
    model, posterior = open_model(job)
    mode, n = read_prepared(job, posterior).mode, Numerics(**model.plain["numerics"])
    finer = posterior.likelihood(responses(model.parameters(mode.values), n), mode.values)
    text = f"{job.wildcards.model}, log likelihood at the mode on the full grids against the coarse ones"
    job.write_checks([Check(text, abs(finer - mode.log_likelihood), 0.5)])

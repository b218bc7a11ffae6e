"""One model's posterior -> how likely each claim of section D is."""

from capdyn.studies.time_to_produce.exhibits.estimated import claims_table
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job
from capdyn.workflow.likelihood_job import open_model, read_fit

with Job(snakemake) as job:
    model, posterior = open_model(job)
    fit = read_fit(job, posterior)
    draws = [model.parameters(values) for values in fit.thinned()]
    save_exhibit(job, "claims", claims_table(model.parameters(fit.mode.values), draws, job.wildcards.model))

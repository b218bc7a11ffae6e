"""One model's posterior -> how likely each claim of section D is."""

import pandas as pd

from capdyn.studies.time_to_produce.exhibits.statements import posterior_table
from capdyn.studies.time_to_produce.experiments.statements import margins
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job
from capdyn.workflow.likelihood_job import open_model, read_fit

with Job(snakemake) as job:
    model, posterior = open_model(job)
    fit = read_fit(job, posterior)
    mode = model.parameters(fit.mode.values)
    draws = pd.DataFrame([margins(model.parameters(values)) for values in fit.thinned()])
    job.write("statements", draws)
    save_exhibit(job, "claims", posterior_table(margins(mode), draws, mode, job.wildcards.model))

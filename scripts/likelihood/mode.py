"""One model and its data -> the posterior's mode, the chains' proposal and the estimates for a scenario."""

from capdyn.estimation.fit import prepare
from capdyn.workflow.job import Job
from capdyn.workflow.likelihood_job import open_model, progress_folder

with Job(snakemake) as job, progress_folder(job.output.mode) as folder:
    model, posterior = open_model(job)
    uses = job.recipe["uses"]
    prepared = prepare(
        posterior, uses["sampler.starts"], uses["sampler.proposal_draws"], job.seed, None, folder
    )
    job.write_arrays("mode", prepared.to_arrays())
    job.write_estimates("estimates", model.estimates(prepared.mode.values))

"""One model's proposal -> one chain."""

from capdyn.estimation.fit import sample
from capdyn.workflow.job import Job
from capdyn.workflow.likelihood_job import open_model, progress_folder, read_prepared

with Job(snakemake) as job, progress_folder(job.output["chains/chain"]) as folder:
    _, posterior = open_model(job)
    draws, warm_up = job.recipe["uses"]["sampler.draws"], job.recipe["uses"]["sampler.warm_up"]
    proposal = read_prepared(job, posterior).proposal
    chain = sample(posterior, proposal, draws, warm_up, job.seed, int(job.wildcards.chain), folder)
    job.write_arrays("chains/chain", chain._asdict())

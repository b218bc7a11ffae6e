"""A share of a comparison's cases -> the peaks of their posteriors."""

from capdyn.workflow.job import Job
from capdyn.workflow.likelihood_job import open_cases, progress_folder, read_prepared, share_of_cases

with Job(snakemake) as job, progress_folder(job.output["parts/peaks"]) as folder:
    cases = open_cases(job, folder)
    job.write("parts/peaks", cases.scout(share_of_cases(job, cases), read_prepared(job, cases.own).proposal))

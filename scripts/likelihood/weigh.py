"""The peaks of all a comparison's cases -> the marginal likelihoods of a share of them."""

import pandas as pd

from capdyn.workflow.job import Job
from capdyn.workflow.likelihood_job import open_cases, progress_folder, share_of_cases

with Job(snakemake) as job, progress_folder(job.output["parts/weighed"]) as folder:
    cases, scouted = open_cases(job, folder), pd.concat(job.read_all("peaks"), ignore_index=True)
    job.write("parts/weighed", cases.weigh(share_of_cases(job, cases), scouted))

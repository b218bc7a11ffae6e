"""Every combination of the open choices -> the claims about the data, and a chart of each one's number."""

import pandas as pd

from capdyn.studies.permanent_sales import claims
from capdyn.studies.permanent_sales.exhibits import specifications
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    regressions, easings = (
        pd.concat(job.read_all(name), ignore_index=True) for name in ("regressions", "easings")
    )
    coverage = job.setting("var.coverage")
    job.add_claims([*claims.of_the_regression(regressions), *claims.of_the_easing(easings, coverage)])
    for name, chart in specifications.charts(regressions, easings, coverage).items():
        save_exhibit(job, name, chart)

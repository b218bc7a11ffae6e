"""The model -> made-up WRDS files in two layouts, and the ratios planted in them."""

from pathlib import Path

from capdyn.data.provenance import Basis
from capdyn.studies.lagged_investment.sample import sample_years, simulate, write_sample
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    job.own_basis = Basis("sample")
    sample = simulate(job.seed, sample_years(job.setting("panel.start"), job.setting("panel.end")))
    write_sample(Path(job.output.sample), sample, job.seed)
    write_sample(Path(job.output.merged), sample, job.seed, merged=True)
    job.write("planted", sample.planted)

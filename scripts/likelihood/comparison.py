"""The parts of a comparison -> its table and figure, and a check of one estimator against the other."""

from capdyn.data.artifacts import read_arrays
from capdyn.estimation import exhibits
from capdyn.estimation.chains import Chain
from capdyn.estimation.marginal import bridge_sampling
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job
from capdyn.workflow.likelihood_job import open_cases

with Job(snakemake) as job:
    name, cases = job.wildcards.model, open_cases(job)
    rows = cases.table(job.read_all("parts"))
    job.write("marginals", rows)
    save_exhibit(job, "comparison", exhibits.comparison_table(rows, cases.how, name))
    save_exhibit(job, "odds", exhibits.odds_figure(rows, cases.how, name))
    bridged = bridge_sampling([Chain(**read_arrays(path)) for path in job.paths("chains")])
    job.write_checks(exhibits.comparison_checks(rows, cases.own_case(), bridged, name))

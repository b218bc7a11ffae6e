"""The VAR -> Figure 5, Table II, the correlations and the sensitivity to the backlog choices."""

from capdyn.studies.time_to_build.exhibits import svar as exhibits
from capdyn.studies.time_to_build.exhibits.backlog import correlation_findings, correlation_table
from capdyn.studies.time_to_build.settings import Cycle, Var
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    responses, newest_responses = job.read_all("responses")
    shares, newest_shares = job.read_all("shares")
    correlations = job.read("correlations")
    save_exhibit(job, "figure_5", exhibits.figure_5(responses, newest_responses, job.settings("var", Var)))
    save_exhibit(job, "table_2", exhibits.table_2(shares, newest_shares))
    save_exhibit(job, "backlog_sensitivity", exhibits.sensitivity_table(job.read("sensitivity")))
    save_exhibit(job, "correlations", correlation_table(correlations, job.settings("cycle", Cycle)))
    job.add_findings([*correlation_findings(correlations), *exhibits.findings(responses, shares)])

"""The VAR -> Figure 5, Table II, the correlations, every reading of the data, and four claims."""

from capdyn.studies.time_to_build import claims
from capdyn.studies.time_to_build.exhibits import svar as exhibits
from capdyn.studies.time_to_build.exhibits.backlog import correlation_table
from capdyn.studies.time_to_build.settings import Cycle, Var
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    responses, newest_responses = job.read_all("responses")
    shares, newest_shares = job.read_all("shares")
    correlations, grid = job.read("correlations"), exhibits.both_vintages(*job.read_all("readings"))
    save_exhibit(job, "figure_5", exhibits.figure_5(responses, newest_responses, job.settings("var", Var)))
    save_exhibit(job, "table_2", exhibits.table_2(shares, newest_shares, grid))
    save_exhibit(job, "backlog_sensitivity", exhibits.sensitivity_table(job.read("sensitivity")))
    save_exhibit(job, "correlations", correlation_table(correlations, job.settings("cycle", Cycle)))
    for name, exhibit in exhibits.readings_exhibits(grid).items():
        save_exhibit(job, name, exhibit)
    job.add_findings(exhibits.findings(grid))
    for judge in (claims.countercyclical, claims.var_falls, claims.var_shares, claims.before_2008):
        job.add_claims(judge(grid))

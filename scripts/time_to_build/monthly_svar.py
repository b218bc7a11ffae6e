"""Monthly series -> the monthly VAR."""

from capdyn.studies.time_to_build.empirics.backlog import order_book
from capdyn.studies.time_to_build.empirics.robustness import monthly_data, monthly_responses
from capdyn.studies.time_to_build.settings import Backlog, Robustness, Var
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    series = job.read_series("series")
    book = order_book(series, job.settings("backlog", Backlog))
    job.caveat(*book.caveats)
    settings = job.settings("var", Var), job.settings("robustness", Robustness)
    job.write("var_monthly", monthly_responses(monthly_data(series, book.frame), *settings, job.seed))

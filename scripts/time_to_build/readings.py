"""One vintage of the macroeconomic data -> the VAR under every reading of the backlog."""

from capdyn.studies.time_to_build.empirics.backlog import order_book
from capdyn.studies.time_to_build.empirics.readings import readings, tabulate, var_numbers
from capdyn.studies.time_to_build.settings import Backlog, Cycle, Var
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    series, backlog = job.read_series("series"), job.settings("backlog", Backlog)
    job.caveat(*order_book(series, backlog).caveats)
    settings = job.settings("cycle", Cycle), job.settings("var", Var), job.setting("robustness.early_end")
    every = readings(series, backlog)
    if job.wildcards.vintage != "paper":
        every = [one._replace(configured=False, judged=False) for one in every]
    job.write("var_readings", tabulate(every, lambda one: var_numbers(series, one, *settings, job.seed)))

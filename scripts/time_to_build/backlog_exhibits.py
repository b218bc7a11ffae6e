"""The backlog ratio -> Figures 1, 6 and 7, the durables ratio and the matching process."""

from capdyn.studies.time_to_build.empirics.backlog import durables_book
from capdyn.studies.time_to_build.exhibits import backlog as exhibits
from capdyn.studies.time_to_build.settings import Cycle
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

CENSUS = ["backlog"]

with Job(snakemake) as job:
    book, samples = job.read("backlog"), job.read("matching_samples")
    recessions = job.read_series("orders").get("recessions")
    save_exhibit(job, "figure_1", exhibits.figure_1(book, recessions), CENSUS)
    save_exhibit(job, "figure_6", exhibits.figure_6(book, recessions), CENSUS)
    save_exhibit(job, "figure_7", exhibits.figure_7(book, recessions), CENSUS)
    save_exhibit(job, "matching_process", exhibits.matching_table(samples), CENSUS)
    found = exhibits.backlog_findings(book, job.read("backlog_readings"), job.settings("cycle", Cycle))
    job.add_findings(found, CENSUS)

    series = job.read_series("durables")
    durables = durables_book(series, job.setting("backlog.timing"))
    save_exhibit(job, "durables", exhibits.durables_figure(durables, series.get("recessions")), ["durables"])

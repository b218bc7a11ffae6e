"""Orders and shipments -> the backlog ratio and the matching process."""

import pandas as pd

from capdyn.studies.time_to_build.empirics.backlog import order_book
from capdyn.studies.time_to_build.empirics.matching import matching_process
from capdyn.studies.time_to_build.empirics.readings import backlog_numbers, readings, tabulate
from capdyn.studies.time_to_build.settings import Backlog, Cycle
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    cycle, backlog, series = (
        job.settings("cycle", Cycle),
        job.settings("backlog", Backlog),
        job.read_series("orders"),
    )
    book = order_book(series, backlog)
    job.caveat(*book.caveats)
    job.write("backlog", book.frame)

    bargaining = job.setting("parameters.phi"), job.setting("parameters.eta")
    samples = []
    for end in (cycle.end, None):
        ratio = book.frame.loc[cycle.start : end, "ratio"]
        process = matching_process(ratio, cycle.monthly_smoothing, *bargaining)
        samples.append({"sample": f"{ratio.index[0]} to {ratio.index[-1]}", **process})
    job.write("matching_samples", pd.DataFrame(samples))
    job.write_estimates("matching_process", process)
    grid = tabulate(readings(series, backlog), lambda one: backlog_numbers(one.ratio, cycle, *bargaining))
    job.write("backlog_readings", grid)

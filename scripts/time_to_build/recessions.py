"""The responses and every reading of the data -> Figure 4's scored numbers, its claim and its chart."""

import pandas as pd

from capdyn.studies.time_to_build import claims
from capdyn.studies.time_to_build.empirics.readings import readings
from capdyn.studies.time_to_build.exhibits import findings
from capdyn.studies.time_to_build.exhibits.history import history_findings, readings_chart
from capdyn.studies.time_to_build.experiments import history
from capdyn.studies.time_to_build.model.dynamics import Dynamics
from capdyn.studies.time_to_build.settings import Backlog, Cycle
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

OWN = ["dynamics", "quarterly"]

with Job(snakemake) as job:
    cycle, series = job.settings("cycle", Cycle), job.read_series("series")
    every, data = readings(series, job.settings("backlog", Backlog)), job.read("quarterly")
    job.add_findings(findings.moment_findings(history.data_moments(data, cycle), "data"), ["series"])

    grid = history.falls_by_reading(Dynamics.from_arrays(job.read_arrays("dynamics")), every, data, cycle)
    scored, judged = history_findings(grid), claims.recessions(grid)
    grids = [grid.assign(parameters=job.recipe["scenario"])]
    if job.has("conjectured_dynamics"):
        other = Dynamics.from_arrays(job.read_arrays("conjectured_dynamics"))
        theirs = history.falls_by_reading(other, every, data, cycle)
        scored = findings.with_conjecture(scored, history_findings(theirs))
        judged += claims.recessions(theirs, claims.CONJECTURE)
        grids.append(theirs.assign(parameters="Khan-Thomas exponents", configured=False))
    job.add_findings(scored, OWN)
    job.add_claims(judged, OWN)
    job.write("falls", both := pd.concat(grids, ignore_index=True))
    save_exhibit(job, "readings_recessions", readings_chart(both))

"""A scenario's responses and the data -> Figure 4 and Table V."""

from capdyn.reporting.results import Finding
from capdyn.studies.time_to_build.exhibits.findings import moment_findings, with_agreement
from capdyn.studies.time_to_build.exhibits.history import figure_4, table_5
from capdyn.studies.time_to_build.experiments import history
from capdyn.studies.time_to_build.model.dynamics import Dynamics
from capdyn.studies.time_to_build.parameters import Parameters
from capdyn.studies.time_to_build.settings import Cycle
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    dynamics, settings = Dynamics.from_arrays(job.read_arrays("dynamics")), job.settings("cycle", Cycle)
    data = job.read("quarterly")
    cycles = history.decomposition(dynamics, job.read("ratio")["ratio"], data, settings)
    moments = history.moments(dynamics, job.settings("parameters", Parameters), data, settings)
    job.write("history", cycles)

    unscored = []
    if job.recipe["scenario"] != job.recipe["baseline"] and job.basis().data != "sample":
        unscored = [Finding("Figure 4", name, value) for name, value in history.falls(cycles).items()]
        unscored += moment_findings(moments["model"].to_dict(), "model")
    figure = figure_4(cycles, job.read_series("series").get("recessions"))
    save_exhibit(job, "figure_4", with_agreement(figure, unscored))
    save_exhibit(job, "table_5", with_agreement(table_5(moments), unscored), ["dynamics", "series"])

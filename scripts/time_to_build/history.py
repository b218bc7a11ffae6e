"""A scenario's responses and the data -> Figure 4 and Table V."""

from capdyn.studies.time_to_build.exhibits.findings import history_findings, moment_findings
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
    save_exhibit(job, "figure_4", figure_4(cycles, job.read_series("series").get("recessions")))
    save_exhibit(job, "table_5", table_5(moments), ["dynamics", "series"])
    if job.recipe["scenario"] == job.recipe["baseline"]:
        job.add_findings(history_findings(cycles))
        job.add_findings(moment_findings(moments, "data"), ["series"])
        job.add_findings(moment_findings(moments, "model"), ["dynamics"])

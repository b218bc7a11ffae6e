"""The baseline by the paper's own solvers -> their responses and errors beside the linear solution."""

from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.exhibits import methods
from capdyn.studies.time_to_build.model.dynamics import Dynamics
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    responses = Dynamics.from_arrays(job.read_arrays("dynamics")).one_month
    reiter, paper, extended, linear = (
        Solution.from_frame(job.read(name)) for name in ("reiter", "paper", "extended", "linear")
    )
    save_exhibit(job, "reiter", methods.reiter_figure(responses, reiter))
    save_exhibit(job, "krusell_smith", methods.krusell_smith_figure(linear, paper, extended))
    save_exhibit(job, "forecast_accuracy", methods.forecast_accuracy(paper, extended))
    job.write_checks(methods.grid_gaps(responses, reiter, linear))

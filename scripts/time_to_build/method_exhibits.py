"""The baseline by every method and grid -> Figure 9, the comparisons, and the search for Figure 3."""

import pandas as pd

from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.exhibits import methods, search
from capdyn.studies.time_to_build.method_settings import Targets
from capdyn.studies.time_to_build.model.dynamics import Dynamics, linear_responses
from capdyn.studies.time_to_build.model.equilibrium import SteadyState
from capdyn.studies.time_to_build.parameters import Numerics, Parameters
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    parameters, numerics = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    responses = Dynamics.from_arrays(job.read_arrays("dynamics")).one_month
    # The two kinds of fixed cost share a steady state.
    other = parameters.replace(constant_fixed_cost=not parameters.constant_fixed_cost)
    variant = linear_responses(SteadyState.from_arrays(job.read_arrays("steady_state"), other, numerics))
    by_cost = {parameters.constant_fixed_cost: responses, other.constant_fixed_cost: variant.one_month}
    save_exhibit(job, "figure_9", methods.figure_9(by_cost[False], by_cost[True]))

    reiter, paper, extended, linear = (
        Solution.from_frame(job.read(name)) for name in ("reiter", "paper", "extended", "linear")
    )
    save_exhibit(job, "reiter", methods.reiter_figure(responses, reiter))
    save_exhibit(job, "krusell_smith", methods.krusell_smith_figure(linear, paper, extended))
    save_exhibit(job, "forecast_accuracy", methods.forecast_accuracy(paper, extended))

    grids, others = pd.concat(job.read_all("coarse_grids"), ignore_index=True), job.read("other_parameters")
    targets = job.settings("calibration", Targets).replace(
        spike_tolerance=job.setting("search.spike_tolerance")
    )
    printed = job.recipe["printed"]
    save_exhibit(job, "coarse_grids", search.grid_table(grids, printed, targets))
    save_exhibit(job, "other_parameters", search.parameter_table(others, printed))
    save_exhibit(job, "figure_3_search", search.search_figure(grids, others, printed, targets))

"""A scenario's steady state and responses -> Figure 9. The two kinds of fixed cost share a steady state."""

from capdyn.studies.time_to_build.exhibits.model import figure_9, figure_9_finding
from capdyn.studies.time_to_build.model.dynamics import Dynamics, matching_innovation, scaled, unit_responses
from capdyn.studies.time_to_build.model.equilibrium import SteadyState
from capdyn.studies.time_to_build.parameters import Numerics, Parameters
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    parameters, numerics = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    other = parameters.replace(constant_fixed_cost=not parameters.constant_fixed_cost)
    economy = SteadyState.from_arrays(job.read_arrays("steady_state"), other, numerics).economy
    by_cost = {
        parameters.constant_fixed_cost: Dynamics.from_arrays(job.read_arrays("dynamics")).one_month,
        other.constant_fixed_cost: scaled(
            unit_responses(economy, other, "matching"), matching_innovation(other, 1)
        ),
    }
    save_exhibit(job, "figure_9", figure_9(by_cost[False], by_cost[True]))
    if job.recipe["scenario"] == job.recipe["baseline"]:
        job.add_findings([figure_9_finding(by_cost[False], by_cost[True])])

"""The baseline -> its moments and regressions under each reading, its policy, responses and accuracy."""

from capdyn.studies.lagged_investment.experiments.checks import accuracy_checks
from capdyn.studies.lagged_investment.experiments.readings import compare_readings
from capdyn.studies.lagged_investment.model.panel import solve_and_simulate
from capdyn.studies.lagged_investment.model.summary import policy_slices, responses
from capdyn.studies.lagged_investment.parameters import Numerics, Parameters, Simulation
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    simulation = job.settings("simulation", Simulation)
    model = job.settings("parameters", Parameters), job.settings("numerics", Numerics), simulation, job.seed
    for name, table in zip(
        ("readings", "reading_errors", "regressions"), compare_readings(*model), strict=True
    ):
        job.write(name, table)
    policy, panel = solve_and_simulate(*model)
    job.write("policy_slices", policy_slices(policy, panel))
    job.write("response_paths", responses(policy, simulation.enlarged(10), job.seed))
    job.write_checks(accuracy_checks(*model))

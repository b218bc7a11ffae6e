"""One scenario -> the other solution methods, the benchmarks and the policy slices."""

from capdyn.studies.time_to_produce.experiments.comparisons import by_benchmark, by_method, stack
from capdyn.studies.time_to_produce.experiments.policies import policy_slices
from capdyn.studies.time_to_produce.parameters import ASSUMED, Numerics, Parameters, Simulation
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    job.caveat(ASSUMED)
    parameters, numerics = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    simulation = job.settings("simulation", Simulation)
    job.write("methods", stack(by_method(parameters, numerics, simulation, job.seed)))
    job.write("benchmarks", stack(by_benchmark(parameters, numerics, simulation, job.seed)))
    job.write("slices", policy_slices(parameters))

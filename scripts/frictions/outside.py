"""The scenarios' solutions -> a table beside results from elsewhere, and checks against them."""

from capdyn.solvers.solution import Solution
from capdyn.studies.frictions.exhibits.outside import compare, outside_checks, outside_table
from capdyn.studies.frictions.experiments.settings import Source
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    scenarios = job.recipe["scenarios"]
    solutions = dict(zip(scenarios, map(Solution.from_frame, job.read_all("solutions")), strict=True))
    sources = {name: [Source(**each) for each in job.setting("outside")[name]] for name in scenarios}
    compared = compare(solutions, sources)
    save_exhibit(job, "outside_results", outside_table(compared))
    job.write_checks(outside_checks(compared))

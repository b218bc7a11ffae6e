"""One scenario's solutions -> Figures D.1 and E.1, the tables, the claims and the accuracy checks."""

from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_produce.exhibits import model as exhibits
from capdyn.studies.time_to_produce.model.benchmarks import MAIN
from capdyn.studies.time_to_produce.model.calibration import SERVES
from capdyn.studies.time_to_produce.model.comparisons import BEST, checks, unstack
from capdyn.studies.time_to_produce.parameters import METHODS, Parameters
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    parameters, slices = job.settings("parameters", Parameters), job.read("slices")
    main = Solution.from_frame(job.read("solution"))
    methods = unstack(job.read("methods")) | {BEST: main}
    economies = {MAIN: main} | unstack(job.read("benchmarks"))
    linear = {MAIN: methods[METHODS["linear"]]} | unstack(job.read("linear_benchmarks"))

    save_exhibit(job, "figure_d1", exhibits.figure_d1(slices))
    save_exhibit(job, "figure_e1", exhibits.figure_e1(economies, parameters))
    save_exhibit(job, "claims", exhibits.claims_table(slices, economies, linear))
    save_exhibit(job, "quantity_moments", exhibits.quantity_table(economies, parameters))
    save_exhibit(job, "return_moments", exhibits.return_table(economies, parameters))
    save_exhibit(job, "method_accuracy", exhibits.method_table(methods))
    save_exhibit(job, "targets", exhibits.calibration_table(parameters, main, job.setting("targets"), SERVES))

    is_baseline = job.recipe["scenario"] == job.setting("baseline")
    job.write_checks(checks(methods, economies, low_risk=is_baseline))
    if is_baseline:
        job.add_findings(exhibits.findings(slices, economies))

"""One scenario's solutions -> Figures D.1 and E.1, the tables and the accuracy checks."""

from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_produce.exhibits import model as exhibits
from capdyn.studies.time_to_produce.exhibits.statements import scenario_table
from capdyn.studies.time_to_produce.experiments.comparisons import (
    BEST,
    checks,
    statement_margins,
    target_checks,
    unstack,
)
from capdyn.studies.time_to_produce.model.benchmarks import MAIN
from capdyn.studies.time_to_produce.model.calibration import SERVES
from capdyn.studies.time_to_produce.parameters import Parameters
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    parameters, slices = job.settings("parameters", Parameters), job.read("slices")
    main = Solution.from_frame(job.read("solution"))
    methods = unstack(job.read("methods")) | {BEST: main}
    economies = {MAIN: main} | unstack(job.read("benchmarks"))
    margins = statement_margins(parameters, slices, economies)
    job.write("statements", margins)

    save_exhibit(job, "figure_d1", exhibits.figure_d1(slices))
    save_exhibit(job, "figure_e1", exhibits.figure_e1(economies, parameters))
    save_exhibit(job, "claims", scenario_table(margins))
    save_exhibit(job, "quantity_moments", exhibits.quantity_table(economies, parameters))
    save_exhibit(job, "return_moments", exhibits.return_table(economies, parameters))
    save_exhibit(job, "method_accuracy", exhibits.method_table(methods))
    save_exhibit(job, "targets", exhibits.calibration_table(parameters, main, job.setting("targets"), SERVES))

    scenario = job.recipe["scenario"]
    found = checks(methods, economies, low_risk=scenario == job.setting("baseline"))
    job.write_checks(
        found + target_checks(main, job.setting("targets")) * (scenario in job.recipe["calibrated"])
    )

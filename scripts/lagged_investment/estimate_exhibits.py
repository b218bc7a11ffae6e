"""The estimations -> Table 3, their fit, their sensitivity, the searches and the planted test."""

from capdyn.studies.lagged_investment.exhibits import estimates as exhibits
from capdyn.studies.lagged_investment.parameters import Parameters
from capdyn.studies.lagged_investment.settings import Estimation
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    p, settings = job.settings("parameters", Parameters), job.settings("estimation", Estimation)
    estimates, histories = job.read("parameters"), job.read("histories")
    table_3 = exhibits.table_3(estimates, job.read("tests"), p, settings, job.recipe["panel_targets"])
    save_exhibit(job, "table_3", table_3)
    save_exhibit(job, "fit", exhibits.fit_table(job.read("moments"), settings))
    save_exhibit(job, "sensitivity", exhibits.sensitivity_figure(job.read("sensitivity")))
    save_exhibit(job, "search_paths", exhibits.search_figure(histories))
    recovered = None
    if any(variant.planted for variant in settings.variants.values()):
        recovered = exhibits.recovery(estimates, histories, settings)
        save_exhibit(job, "planted_parameters", exhibits.recovery_table(recovered))
    job.add_findings(exhibits.findings(estimates, p))
    job.write_checks(exhibits.checks(histories, recovered))

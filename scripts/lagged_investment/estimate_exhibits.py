"""The estimations -> Table 3, their fit, their sensitivity, the searches and the planted test."""

from capdyn.studies.lagged_investment import claims
from capdyn.studies.lagged_investment.empirics.selection import Window
from capdyn.studies.lagged_investment.exhibits import estimates as exhibits
from capdyn.studies.lagged_investment.exhibits.labels import OTHER_DATA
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
    firms, comparable = settings.printed_firms, True
    if job.has("window"):  # the targets are the user's own panel's
        firms, comparable = (
            job.read("sizes")["large_firms"].iloc[0],
            Window.from_frame(job.read("window")).is_the_papers,
        )
    found = exhibits.findings(estimates, p, firms)
    job.add_findings(found if comparable else [finding.needs_data(OTHER_DATA) for finding in found])
    job.add_claims(claims.estimation(estimates, job.read("moments"), job.has("window"), comparable))
    job.write_checks(exhibits.checks(histories, recovered))

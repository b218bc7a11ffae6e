"""The baseline's results -> its parts of Tables 1 and 2, Table 4, section 3, its figures and its claims."""

from capdyn.studies.lagged_investment import claims
from capdyn.studies.lagged_investment.exhibits import model as exhibits
from capdyn.studies.lagged_investment.experiments.readings import Readings
from capdyn.studies.lagged_investment.parameters import Parameters
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    p = job.settings("parameters", Parameters)
    readings = Readings(*map(job.read, ("readings", "reading_errors", "regressions")))
    save_exhibit(job, "table_1", exhibits.table_1(readings.moments, p))
    save_exhibit(job, "table_2", exhibits.table_2(readings.regressions, p))
    save_exhibit(job, "same_estimator", exhibits.like_for_like(readings.regressions))
    save_exhibit(job, "table_4", exhibits.table_4(p))
    save_exhibit(job, "linear_model", exhibits.linear_table(p))
    for name, chart in exhibits.reading_charts(readings, p).items():
        save_exhibit(job, name, chart)
    save_exhibit(job, "policy", exhibits.policy_figure(job.read("policy_slices")))
    save_exhibit(job, "responses", exhibits.response_figure(job.read("response_paths"), p))
    job.add_findings(exhibits.findings(readings, p, job.setting("simulation.firms")))
    job.add_claims(claims.model(readings, p, job.setting("estimation.moments")))

"""The baseline's results -> its parts of Tables 1 and 2, Table 4, section 3 and two figures."""

from capdyn.studies.lagged_investment.exhibits import model as exhibits
from capdyn.studies.lagged_investment.parameters import Parameters
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    p, moments, results = (
        job.settings("parameters", Parameters),
        job.read("readings"),
        job.read("regressions"),
    )
    save_exhibit(job, "table_1", exhibits.table_1(moments, p))
    save_exhibit(job, "table_2", exhibits.table_2(results, p))
    save_exhibit(job, "table_4", exhibits.table_4(p))
    save_exhibit(job, "linear_model", exhibits.linear_table(p))
    save_exhibit(job, "policy", exhibits.policy_figure(job.read("policy_slices")))
    save_exhibit(job, "responses", exhibits.response_figure(job.read("response_paths"), p))
    job.add_findings(exhibits.findings(moments, results, p))

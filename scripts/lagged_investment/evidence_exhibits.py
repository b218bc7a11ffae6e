"""The panel's moments and regressions -> Tables 1 and 2, Figure 1 and the rows lost."""

from capdyn.studies.lagged_investment import claims
from capdyn.studies.lagged_investment.empirics.selection import Window
from capdyn.studies.lagged_investment.exhibits import evidence
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

DATA, REGRESSIONS = ["firms"], ["firms", "regressions"]

with Job(snakemake) as job:
    rows, moments, results = job.read("firms"), job.read("moments"), job.read("regressions")
    window, sizes = Window.from_frame(job.read("window")), job.read("sizes").iloc[0].to_dict()
    notices = list(job.read("notices")["notice"])
    notices += [f"Passed over for want of a variable: {file}." for file in job.recipe["passed_over"]]
    table_1 = evidence.table_1(moments, window, int(sizes["large_firms"]), job.setting("panel.draws"))
    save_exhibit(job, "figure_1", evidence.figure_1(rows[rows["large"]]), DATA)
    save_exhibit(job, "table_1", table_1, DATA)
    save_exhibit(job, "table_2", evidence.table_2(results, window), REGRESSIONS)
    save_exhibit(job, "arellano_bond", evidence.gmm_table(results), REGRESSIONS)
    save_exhibit(
        job, "rows_lost", evidence.rows_lost(job.read("attrition"), notices, "Rows lost at each step"), DATA
    )
    job.add_findings(evidence.graded(evidence.findings(moments, results, sizes), window), DATA)
    by_reading = job.read("lag_by_reading") if job.has("lag_by_reading") else None
    job.add_claims(claims.evidence(results, window.is_the_papers, by_reading), DATA)
    for total in ("private", "corporate"):
        share = evidence.investment_share(total, sizes)
        share = share if total in sizes else share.needs_data("The total of investment is not at hand.")
        job.add_findings(evidence.graded([share], window), DATA)

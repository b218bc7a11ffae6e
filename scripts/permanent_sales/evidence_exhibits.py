"""The estimates -> the regimes, Tables 1 and 2 with their sensitivity, and Figures 7 and 8."""

from capdyn.reporting.results import Finding
from capdyn.studies.permanent_sales.empirics.series import inventory_share_of_recession, reported_length
from capdyn.studies.permanent_sales.exhibits import cointegration, monetary, regimes
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.settings import Var
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

RATES, MAIN, GOODS, VAR = ["regimes"], ["levels"], ["goods_levels"], ["var_responses"]

with Job(snakemake) as job:
    share = inventory_share_of_recession(job.read_series("accounts"))
    job.add_findings([Finding("Footnote 1", "inventories' share of the fall in GDP, %", share)], ["accounts"])

    fits, recessions = job.read("regimes"), job.read_series("rates").get("recessions")
    save_exhibit(job, "real_rate", regimes.regime_figure(job.read("real_rate"), fits, recessions), RATES)
    save_exhibit(job, "regimes", regimes.regime_estimates(fits, job.setting("regimes.starts")), RATES)
    job.add_findings(regimes.findings(fits), RATES)

    levels, tests, ranks, regressions = map(job.read, ["levels", "unit_roots", "ranks", "regressions"])
    configured, timing = job.setting("cointegration.leads_and_lags"), regressions.index[0][0]
    length = reported_length(regressions.loc[timing], configured, levels["source"].iloc[0])
    shortened = (
        f"The sample carries {length} leads and lags, not {configured}." if length != configured else ""
    )
    save_exhibit(
        job, "series", cointegration.series_figure(levels, job.read_series("main").get("recessions")), MAIN
    )
    save_exhibit(job, "table_1", cointegration.table_1(tests, levels), MAIN)
    save_exhibit(job, "johansen", cointegration.rank_table(ranks), MAIN)
    save_exhibit(job, "table_2", cointegration.table_2(regressions, length, levels, shortened), MAIN)
    save_exhibit(job, "leads_and_lags", cointegration.sensitivity_figure(regressions), MAIN)
    title = "Table 2 by the number of leads and lags: values"
    save_exhibit(
        job, "table_2_sensitivity", cointegration.sensitivity_table(regressions, levels, title), MAIN
    )
    estimated = job.read("moments")["value"], job.read("calibration"), job.settings("parameters", Parameters)
    save_exhibit(job, "table_3_estimated", cointegration.estimated_table(*estimated), ["calibration"])
    job.add_findings(cointegration.findings(tests, ranks, regressions, length, shortened), MAIN)

    levels, tests, regressions = map(job.read, ["goods_levels", "goods_unit_roots", "goods_regressions"])
    title = "on finished goods"
    save_exhibit(job, "table_1_goods", cointegration.table_1(tests, levels, f"Table 1 {title}"), GOODS)
    save_exhibit(
        job, "table_2_goods", cointegration.sensitivity_table(regressions, levels, f"Table 2 {title}"), GOODS
    )
    job.add_findings(cointegration.ratio_findings(job.read("goods_moments")["value"]), GOODS)

    responses, beliefs, settings = (
        job.read("var_responses"),
        job.read("belief_responses"),
        job.settings("var", Var),
    )
    save_exhibit(job, "figure_7", monetary.figure_7(beliefs, settings), VAR)
    save_exhibit(job, "figure_8", monetary.figure_8(responses, settings), VAR)
    save_exhibit(job, "reserves_market", monetary.market_table(job.read("reserves_market"), settings), VAR)
    job.add_findings(monetary.evidence_findings(responses, beliefs), VAR)

"""The estimates -> the regimes, Tables 1 and 2 with their sensitivity, and Figures 7 and 8."""

from capdyn.reporting.results import Finding
from capdyn.studies.permanent_sales.empirics.series import inventory_share_of_recession
from capdyn.studies.permanent_sales.exhibits import cointegration, monetary, regimes
from capdyn.studies.permanent_sales.exhibits.cointegration import Measure
from capdyn.studies.permanent_sales.exhibits.scoring import of_period
from capdyn.studies.permanent_sales.settings import Var
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

RATES, MAIN, GOODS, VAR = ["regimes"], ["levels"], ["goods_levels"], ["var_responses"]

with Job(snakemake) as job:
    share = inventory_share_of_recession(job.read_series("accounts"))
    job.add_findings([Finding("Footnote 1", "inventories' share of the fall in GDP, %", share)], ["accounts"])

    fits, rate, recessions = (
        job.read("regimes"),
        job.read("real_rate"),
        job.read_series("rates").get("recessions"),
    )
    save_exhibit(job, "real_rate", regimes.regime_figure(rate, recessions), RATES)
    save_exhibit(job, "regimes", regimes.regime_estimates(fits, job.setting("regimes.starts")), RATES)
    job.add_findings(of_period(regimes.findings(fits), rate.index), RATES)

    main, goods = (Measure(*(job.read(kind + name) for name in Measure._fields)) for kind in ("", "goods_"))
    series = cointegration.series_figure(main, job.read_series("main").get("recessions"))
    save_exhibit(job, "series", series, MAIN)
    save_exhibit(job, "table_1", cointegration.table_1(main), MAIN)
    save_exhibit(job, "johansen", cointegration.rank_table(main.ranks), ["ranks"])
    save_exhibit(job, "table_2", cointegration.table_2(main), MAIN)
    save_exhibit(job, "leads_and_lags", cointegration.sensitivity_figure(main), MAIN)
    title = "Table 2 by the number of leads and lags: values"
    save_exhibit(job, "table_2_sensitivity", cointegration.sensitivity_table(main, title), MAIN)
    save_exhibit(job, "table_3_estimated", cointegration.estimated_table(main), MAIN)
    beside = goods if job.basis(GOODS).data != "sample" and goods.source != main.source else None
    job.add_findings(of_period(cointegration.findings(main, beside), main.months), MAIN)

    title = "on finished goods"
    save_exhibit(job, "table_1_goods", cointegration.table_1(goods, f"Table 1 {title}"), GOODS)
    save_exhibit(job, "table_2_goods", cointegration.sensitivity_table(goods, f"Table 2 {title}"), GOODS)
    save_exhibit(job, "table_3_goods", cointegration.estimated_table(goods, f"Table 3 {title}"), GOODS)
    job.add_findings(cointegration.ratio_findings(goods), GOODS)

    settings = job.settings("var", Var)
    save_exhibit(job, "figure_7", monetary.figure_7(job.read("belief_responses"), settings), VAR)
    save_exhibit(job, "figure_8", monetary.figure_8(job.read("var_responses"), settings), VAR)
    save_exhibit(job, "reserves_market", monetary.market_table(job.read("reserves_market"), settings), VAR)
    found = monetary.evidence_findings(job.read("var_features"), settings.coverage)
    job.add_findings(of_period(found, job.read("var_data").index), VAR)

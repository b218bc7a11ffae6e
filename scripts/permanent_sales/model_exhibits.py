"""The model and its Monte Carlo -> Tables 3 to 8 and Figures 1, 2, 3, 6 and 9."""

from capdyn.reporting.results import Chart, Table
from capdyn.studies.permanent_sales import claims
from capdyn.studies.permanent_sales.exhibits import monetary, simulations, theory
from capdyn.studies.permanent_sales.exhibits.scoring import of_period
from capdyn.studies.permanent_sales.model.rule import Vector
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.settings import MonteCarlo
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

MODEL, GOODS, VAR = ["estimates"], ["goods_levels"], ["var_responses"]

with Job(snakemake) as job:
    p, size = job.settings("parameters", Parameters), job.settings("monte_carlo", MonteCarlo)
    if not p.admissible:
        job.caveat("The configured parameters stand in for the inadmissible estimate.")
    vector = Vector(**job.setting("targets"))
    ratios, regressions, bias, learning = map(
        job.read, ["variance_ratios", "lag_regressions", "bias", "learning"]
    )
    exhibits: dict[str, Chart | Table] = {
        "table_3": theory.table_3(p, vector),
        "figure_1": theory.figure_1(p),
        "figure_2": theory.figure_2(p),
        "figure_3": theory.figure_3(p),
        "table_5": simulations.table_5(ratios, size),
        "table_6": theory.table_6(p),
        "figure_6": theory.figure_6(p),
        "table_7": simulations.lag_table(regressions, "costs", size),
        "table_8": simulations.lag_table(regressions, "rate", size),
        "dols_bias": simulations.bias_figure(bias, p),
        "dols_bias_values": simulations.bias_table(bias, p, size),
        "learning": simulations.learning_figure(learning),
    }
    for name, exhibit in exhibits.items():
        save_exhibit(job, name, exhibit, MODEL)
    found = [*theory.findings(p, vector), *simulations.findings(ratios, regressions, bias, learning, p)]
    job.add_findings(found, MODEL)
    job.add_claims(claims.of_the_model(p, ratios, regressions), MODEL)

    empirical, levels = job.read("empirical_ratio"), job.read("goods_levels").dropna()
    save_exhibit(job, "table_4", theory.table_4(p, empirical, levels["source"].iloc[0]), MODEL + GOODS)
    job.add_findings(of_period(theory.empirical_findings(empirical), levels.index), GOODS)

    drivers = monetary.drivers(job.read("var_responses"), job.read("belief_responses"))
    save_exhibit(job, "figure_9", monetary.figure_9(p, drivers), MODEL + VAR)
    save_exhibit(job, "figure_9_readings", monetary.peak_table(p, drivers), MODEL + VAR)
    job.add_findings(of_period(monetary.model_findings(p, drivers), job.read("var_data").index), MODEL + VAR)

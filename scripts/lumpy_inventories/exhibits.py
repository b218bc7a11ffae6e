"""The models and the national accounts -> every figure, table, scored number and claim."""

from pathlib import Path

import pandas as pd

from capdyn.reporting.results import Chart, Table
from capdyn.studies.lumpy_inventories import claims
from capdyn.studies.lumpy_inventories.empirics.cycles import cycle_moments, national_accounts
from capdyn.studies.lumpy_inventories.exhibits import figures, findings, readings, tables
from capdyn.studies.lumpy_inventories.experiments.measures import BASELINE, INSIDE, OUTSIDE, case_dampening
from capdyn.studies.lumpy_inventories.parameters import KrusellSmithSettings, Parameters, Targets
from capdyn.studies.lumpy_inventories.settings import ROBUSTNESS
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

MODELS, CASES = ["summary", "responses", "risky"], ["sweeps", "impacts", "responses"]


def by_case(job: Job, name: str) -> dict[str, pd.DataFrame]:
    """The first file is the baseline's, and a case may have several."""
    titles = [BASELINE, *(ROBUSTNESS[Path(path).parent.name] for path in job.paths(name)[1:])]
    files = list(zip(titles, job.read_all(name), strict=True))
    return {case: pd.concat([frame for title, frame in files if title == case]) for case in titles}


with Job(snakemake) as job:
    given, simulation = (
        job.settings("parameters", Parameters),
        job.settings("krusell_smith", KrusellSmithSettings),
    )
    summary, cohorts, draws = job.read("summary"), job.read("cohorts"), job.read("draws")
    responses, risky, rules, paths = (
        pd.concat(job.read_all(name), ignore_index=True)
        for name in ("responses", "risky", "rules", "den_haan")
    )
    sweeps, calibrations = by_case(job, "sweeps"), by_case(job, "calibrations")
    cases, baseline = case_dampening(by_case(job, "impacts"), responses), sweeps[BASELINE]
    others = {case: sweep for case, sweep in sweeps.items() if case != BASELINE} or sweeps

    of_models: dict[str, Chart | Table] = {
        "figure_1": figures.figure_1(responses),
        "figure_2": figures.figure_2(responses),
        "appendix_responses": figures.appendix_figure(responses),
        "figure_3": figures.cost_figure(3, baseline, "investment"),
        "figure_4": figures.cost_figure(4, baseline, "inventory_investment"),
        "figure_5": figures.cost_figure(5, baseline, "consumption"),
        "figure_6": figures.figure_6(responses),
        "figure_9": figures.figure_9(paths),
        "readings": readings.main_chart(responses, INSIDE),
        "readings_without_inventories": readings.main_chart(responses, OUTSIDE),
        "inventory_ratio": readings.ratio_chart(summary.loc["I1"], given),
        "responses_by_method": figures.method_figure(responses),
        "firms": figures.cohort_figure(cohorts),
        "table_2": tables.table_2(summary, given),
        "table_3_simulated": tables.simulated_table_3(risky, simulation.test_periods - simulation.burn_in),
        "cross_differences": tables.cross_table(summary, draws),
        "table_6": tables.table_6(rules),
        "den_haan": tables.den_haan_table(risky),
        "methods": tables.method_table(responses),
        "steady_states": tables.steady_state_table(summary, job.settings("targets", Targets)),
    }
    of_cases: dict[str, Chart | Table] = {
        "figure_7": figures.robustness_figure(7, others, "investment"),
        "figure_8": figures.robustness_figure(8, others, "consumption"),
        "table_4": tables.table_4(cases),
        "table_4_readings": readings.table_4_chart(cases),
        "tables_1_and_7": tables.calibration_table(calibrations),
    }
    for sources, exhibits in ((MODELS, of_models), (CASES, of_cases)):
        for name, exhibit in exhibits.items():
            save_exhibit(job, name, exhibit, sources)
    for found in (
        findings.steady_findings(summary, given),
        findings.moment_findings(summary, risky, draws),
        findings.response_findings(responses),
        findings.sweep_findings(baseline, risky, draws),
        findings.rule_findings(rules, draws, summary.loc["I1"]),
        findings.appendix_findings(risky, cohorts),
    ):
        job.add_findings(found, MODELS)
    job.add_findings(
        [*findings.case_findings(cases, calibrations), *findings.robustness_findings(sweeps)], CASES
    )
    job.add_claims([*claims.main_result(responses), *claims.unconditional(summary, draws)], MODELS)
    job.add_claims(claims.robustness(cases), CASES)
    job.write("checks", pd.DataFrame(findings.rule_checks(responses)), MODELS)

    accounts = national_accounts(job.read_series("accounts"), **job.setting("cycle"))
    moments = cycle_moments(accounts)
    save_exhibit(job, "table_3", tables.table_3(summary, moments, accounts), based_on=["summary", "accounts"])
    job.add_findings(findings.data_findings(moments), based_on=["accounts"])

"""The models and the national accounts -> every figure, table and scored number."""

from pathlib import Path

import pandas as pd

from capdyn.reporting.results import Chart, Table
from capdyn.studies.lumpy_inventories.cycles import cycle_moments, national_accounts
from capdyn.studies.lumpy_inventories.exhibits import figures, findings, tables
from capdyn.studies.lumpy_inventories.parameters import KrusellSmithSettings, Parameters, Targets
from capdyn.studies.lumpy_inventories.settings import ROBUSTNESS
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    summary, cohorts = job.read("summary"), job.read("cohorts")
    responses, risky, rules, paths = (
        pd.concat(job.read_all(name), ignore_index=True)
        for name in ("responses", "risky", "rules", "den_haan")
    )
    cases = [findings.BASELINE, *(ROBUSTNESS[Path(path).parent.name] for path in job.paths("sweeps")[1:])]
    sweeps, calibrations = (
        dict(zip(cases, job.read_all(name), strict=True)) for name in ("sweeps", "calibrations")
    )
    baseline, others = sweeps[findings.BASELINE], {case: sweeps[case] for case in cases[1:]} or sweeps
    simulation = job.settings("krusell_smith", KrusellSmithSettings)

    by_input: dict[str, dict[str, Chart | Table]] = {
        "summary": {
            "figure_1": figures.figure_1(responses),
            "figure_2": figures.figure_2(responses),
            "appendix_responses": figures.appendix_figure(responses),
            "figure_3": figures.cost_figure(3, baseline, "investment"),
            "figure_4": figures.cost_figure(4, baseline, "inventory_investment"),
            "figure_5": figures.cost_figure(5, baseline, "consumption"),
            "figure_6": figures.figure_6(responses),
            "figure_9": figures.figure_9(paths),
            "responses_by_method": figures.method_figure(responses),
            "firms": figures.cohort_figure(cohorts),
            "table_2": tables.table_2(summary, job.settings("parameters", Parameters)),
            "table_3_simulated": tables.simulated_table_3(
                risky, simulation.test_periods - simulation.burn_in
            ),
            "table_6": tables.table_6(rules),
            "den_haan": tables.den_haan_table(risky),
            "methods": tables.method_table(responses),
            "steady_states": tables.steady_state_table(summary, job.settings("targets", Targets)),
        },
        "sweeps": {
            "figure_7": figures.robustness_figure(7, others, "investment"),
            "figure_8": figures.robustness_figure(8, others, "consumption"),
            "table_4": tables.table_4(sweeps),
            "tables_1_and_7": tables.calibration_table(calibrations),
        },
    }
    for source, exhibits in by_input.items():
        for name, exhibit in exhibits.items():
            save_exhibit(job, name, exhibit, based_on=[source])
    job.add_findings(findings.model_findings(summary, risky, responses), based_on=["summary"])
    job.add_findings(findings.appendix_findings(risky, rules, cohorts), based_on=["summary"])
    job.add_findings(findings.variant_findings(sweeps, calibrations), based_on=["sweeps"])

    accounts = national_accounts(job.read_series("accounts"), **job.setting("cycle"))
    moments = cycle_moments(accounts)
    save_exhibit(job, "table_3", tables.table_3(summary, moments, accounts), based_on=["summary", "accounts"])
    job.add_findings(findings.data_findings(moments), based_on=["accounts"])

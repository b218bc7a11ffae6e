"""The model's counterparts of the numbers that the paper prints."""

import pandas as pd

from capdyn.reporting.results import Finding
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.experiments.history import troughs


def model_findings(solution: Solution) -> list[Finding]:
    irf, moments = solution.irf, solution.moments
    return [
        Finding("Section 5", "hours worked in the model", solution.steady_state["hours"]),
        Finding("Section 5", "time to build in the model, months", solution.steady_state["time_to_build"]),
        *(Finding("Figure 3", f"{name} on impact, %", irf[name][0]) for name in ("investment", "output")),
        *(Finding("Figure 3", f"{name} at its trough, %", irf[name].min()) for name in ("output", "tfp")),
        *(
            Finding("Figure 3", f"quarter of the {name} trough", irf[name].argmin())
            for name in ("output", "tfp")
        ),
        *(
            Finding("Table IV", f"{name}, %", 100 * moments[name])
            for name in ("positive_spikes", "negative_spikes")
        ),
        *(
            Finding("Table IV", name, moments[name])
            for name in ("persistence", "productivity_correlation", "skewness", "kurtosis")
        ),
    ]


def moment_findings(moments: pd.DataFrame, column: str) -> list[Finding]:
    return [Finding("Table V", f"{column}: {name}", value) for name, value in moments[column].items()]


def history_findings(cycles: pd.DataFrame) -> list[Finding]:
    findings = []
    for episode, lowest in troughs(cycles).iterrows():
        for source in ("data", "model"):
            quantity = f"{episode}: investment below trend in the {source}, %"
            findings.append(Finding("Figure 4", quantity, -lowest[f"{source}_investment"]))
        for name in ("output", "consumption"):
            share = lowest[f"model_{name}"] / lowest[f"data_{name}"]
            findings.append(Finding("Figure 4", f"{episode}: the model's share of the fall in {name}", share))
    return findings

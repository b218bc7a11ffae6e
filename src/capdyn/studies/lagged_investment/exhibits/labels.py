"""The names under which moments and regression terms are shown and scored."""

import math

import pandas as pd

from capdyn.reporting.results import Finding
from capdyn.studies.lagged_investment.empirics.regressions import CASH, LAG, Q

RATIO_LABELS = {"q": "Q", "investment_rate": "I/K", "cash_flow_rate": "CF/K"}
STATISTICS = {"mean": "mean", "sd": "s.d.", "skewness": "skewness", "autocorr": "autocorrelation"}
TERMS = {"constant": "constant", LAG: "lagged I/K", Q: "ln Q", CASH: "ln CF/K", "r2": "R2"}


def moment_label(name: str) -> str:
    """`q_sd_low` gives `Q s.d., low`."""
    ratio = next(ratio for ratio in RATIO_LABELS if name.startswith(ratio))
    statistic, *regime = name.removeprefix(f"{ratio}_").split("_")
    return ", ".join([f"{RATIO_LABELS[ratio]} {STATISTICS[statistic]}", *regime])


def with_error(value: float, error: float, decimals: int) -> str:
    if math.isnan(value):
        return ""
    return f"{value:z.{decimals}f}" + ("" if math.isnan(error) else f" ({error:.{decimals}f})")


def regression_cells(results: pd.DataFrame, terms: dict[str, str], by: str = "column") -> pd.DataFrame:
    """Long results as text, a row for each of `terms` that occurs and a column for each value of `by`."""

    def cell(term: str, value: float, error: float) -> str:
        if term in ("rows", "firms", "instruments"):
            return f"{value:,.0f}"
        return with_error(value, error, 4 if term == "constant" or not math.isnan(error) else 2)

    shown = results[results["term"].isin(terms) & results["estimate"].notna()]
    text = [cell(*row) for row in shown[["term", "estimate", "std_error"]].itertuples(index=False)]
    wide = shown.assign(text=text).pivot(index="term", columns=by, values="text")
    wide = wide.reindex(index=[term for term in terms if term in wide.index], columns=shown[by].unique())
    return wide.fillna("").rename(index=terms).rename_axis(index="Term", columns=None)


def regression_findings(results: pd.DataFrame, panel: str) -> list[Finding]:
    printed = results[results["term"].isin(TERMS)]
    return [
        Finding(f"Table 2{panel}", f"column {row.column}, {TERMS[row.term]}", row.estimate)
        for row in printed.itertuples()
    ]

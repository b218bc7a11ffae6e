"""The names under which moments and regression terms are shown and scored."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from capdyn.reporting.published import Paper, Printed
from capdyn.reporting.results import Finding
from capdyn.studies.lagged_investment.empirics.regressions import CASH, LAG, Q
from capdyn.studies.lagged_investment.settings import STUDY

RATIO_LABELS = {"q": "Q", "investment_rate": "I/K", "cash_flow_rate": "CF/K"}
STATISTICS = {"mean": "mean", "sd": "s.d.", "skewness": "skewness", "autocorr": "autocorrelation"}
TERMS = {"constant": "constant", LAG: "lagged I/K", Q: "ln Q", CASH: "ln CF/K", "r2": "R2"}
PARTS = {"": "whole sample", "low": "first subsample", "high": "second subsample"}
ERROR = ", standard error"
OTHER_DATA = "The firms or years are not the paper's."


def paper(exhibit: str) -> Paper:
    return Paper(STUDY.name, exhibit)


def data_quantity(moment: str) -> str:
    """The scorecard's name for a moment in Table 1's data columns."""
    name, _, regime = moment_label(moment).partition(", ")
    return f"data, {name}, {PARTS[regime]}"


def printed_data(moment: str) -> Printed:
    return paper("Table 1")[data_quantity(moment)]


def printed_with_errors(
    exhibit: str, frame: pd.DataFrame, quantity: Callable[[Any, Any], str]
) -> pd.DataFrame:
    """As `Paper.like`, with each printed standard error in brackets."""
    errors = paper(exhibit).like(frame, lambda row, column: quantity(row, column) + ERROR)
    return paper(exhibit).like(frame, quantity) + errors.map(lambda text: text and f" ({text})")


def printed_regressions(cells: pd.DataFrame, panel: str) -> pd.DataFrame:
    return printed_with_errors(f"Table 2{panel}", cells, lambda term, column: f"column {column}, {term}")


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


def with_its_error(exhibit: str, quantity: str, value: float, error: float) -> list[Finding]:
    """A number, and its standard error as a result of its own."""
    return [Finding(exhibit, quantity, value), Finding(exhibit, quantity + ERROR, error)]


def regression_findings(results: pd.DataFrame, panel: str) -> list[Finding]:
    found = []
    for row in results[results["term"].isin(TERMS)].itertuples():
        quantity = f"column {row.column}, {TERMS[row.term]}"
        found += with_its_error(f"Table 2{panel}", quantity, row.estimate, row.std_error)[
            : 1 + (row.term != "r2")
        ]
    return found

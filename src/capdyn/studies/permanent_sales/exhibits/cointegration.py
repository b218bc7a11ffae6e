"""Tables 1 and 2, Johansen's test, and how the regression depends on its leads and lags."""

import numpy as np
import pandas as pd

from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import BLUE, RED, band, legend, panels, shade_recessions, years, zero_line
from capdyn.studies.permanent_sales.exhibits.regimes import TIMINGS
from capdyn.studies.permanent_sales.model.rule import Vector, decision_rule
from capdyn.studies.permanent_sales.parameters import Parameters

TERMS = ["constant", "trend", *Vector._fields]
COEFFICIENTS = {
    "b_x": "Sales, b_x",
    "b_w": "Input costs, b_w",
    "b_pi1": "Belief in the low regime, b_pi1",
    "b_pi3": "Belief in the high regime, b_pi3",
}


def series_figure(levels: pd.DataFrame, recessions: pd.Series | None) -> Chart:
    logs = 100 * np.log(levels[["sales", "inventories", "costs"]].dropna())
    logs -= logs.iloc[0]
    shown = {
        "Real sales": (logs["sales"], "100 x log, from 0"),
        "Real inventories": (logs["inventories"], "100 x log, from 0"),
        "Inventories over sales": (levels["inventories"] / levels["sales"], "Months"),
        "Real input costs": (logs["costs"], "100 x log, from 0"),
    }
    figure, axes_list = panels(4, columns=2)
    for axes, (title, (values, unit)) in zip(axes_list, shown.items(), strict=True):
        axes.plot(years(logs.index), values.loc[logs.index], linewidth=1.0)
        axes.set(title=title, ylabel=unit)
        shade_recessions(axes, recessions)
    return Chart(
        figure, "The series of Appendix A", f"Not in the paper. {_source(levels)} Grey bands are recessions."
    )


def table_1(tests: pd.DataFrame, levels: pd.DataFrame, title: str = "Table 1: unit-root tests") -> Table:
    columns = {"statistic": "ADF statistic", "pvalue": "p-value", "lags": "Lags", "months": "Months"}
    caption = (
        f"{_source(levels)} Each test has a constant, a trend and two more lags than the AIC picks. All but "
        "the beliefs are in logs. The model needs a unit root in the first five and none in the last four. "
        "Average costs J and psi take their exponents from the configured parameters."
    )
    return Table(tests.rename(columns=columns).rename_axis("Variable"), title, caption, decimals=3)


def rank_table(ranks: pd.DataFrame) -> Table:
    columns = {
        f"{test}_{column}": f"{name}{suffix}"
        for test, name in (("trace", "Trace"), ("max_eigenvalue", "Maximum eigenvalue"))
        for column, suffix in (("statistic", ""), ("critical_5", ", 5% critical"), ("pvalue", ", p-value"))
    }
    columns["trace_bootstrap_pvalue"] = "Trace, bootstrap p-value"
    caption = f"The five variables of (22) with a free constant, and {ranks['lags'].iloc[0]} lags by the AIC."
    frame = ranks[list(columns)].rename(columns=columns).rename_axis("Rank under the null")
    return Table(frame, "Section III.B: Johansen's test", caption, decimals=3)


def table_2(regressions: pd.DataFrame, length: int, levels: pd.DataFrame, remark: str = "") -> Table:
    row = _configured(regressions, length)
    estimate, error = _estimates(row)
    frame = pd.DataFrame({"Estimate": estimate, "Standard error": error, "t": estimate / error})
    freedom = (
        ""
        if pd.isna(row["df"])
        else f"It has {row['df']:.0f} degrees of freedom, and its errors allow for that. "
    )
    caption = f"{_source(levels)} Dynamic OLS with {length} leads and lags. {freedom}{row['verdict']}"
    caption = f"{caption} {remark}".rstrip()
    return Table(frame.rename_axis("Term"), "Table 2: the cointegrating regression", caption)


def sensitivity_table(regressions: pd.DataFrame, levels: pd.DataFrame, title: str) -> Table:
    def verdict(text: str) -> str:
        named = [name for name in Vector._fields if f"{name} must" in text]
        if text.startswith("Refused"):
            return "Refused: too few degrees of freedom" if "degrees of freedom" in text else text
        return f"Fails on {', '.join(named)}" if named else text.rstrip(".")

    frame = pd.DataFrame({"Degrees of freedom": regressions["df"].astype("Int64")})
    for name in Vector._fields:
        frame[name], frame[f"t of {name}"] = (
            regressions[name],
            regressions[name] / regressions[f"{name}_error"],
        )
    frame["Calibration"] = regressions["verdict"].map(verdict)
    caption = (
        f"Not in the paper. {_source(levels)} The model needs b_x < 1, b_w < 0, b_pi1 > 0 and b_pi3 < 0; the "
        "calibration does not use b_pi1."
    )
    return Table(
        frame.rename(index=TIMINGS).rename_axis(["Deducted", "Leads and lags"]), title, caption, decimals=3
    )


def sensitivity_figure(regressions: pd.DataFrame) -> Chart:
    figure, axes_list = panels(4, columns=2)
    for axes, (name, title) in zip(axes_list, COEFFICIENTS.items(), strict=True):
        for timing, colour in zip(regressions.index.unique(0), (BLUE, RED), strict=True):
            fits = regressions.loc[timing]
            estimate, margin = fits[name], 2 * fits[f"{name}_error"]
            axes.plot(fits.index, estimate, marker="o", markersize=3, color=colour, label=TIMINGS[timing])
            band(axes, fits.index, estimate - margin, estimate + margin, colour=colour)
        zero_line(axes)
        axes.set(title=title, xlabel="Leads and lags, months", ylabel="Coefficient")
    legend(figure)
    caption = "Not in the paper. Bands are two long-run standard errors. A refused regression has no point."
    return Chart(figure, "Table 2 by the number of leads and lags", caption)


def estimated_table(moments: pd.Series, calibration: pd.DataFrame, base: Parameters) -> Table:
    values = calibration.set_index("parameter")["value"].to_dict()
    rows = dict.fromkeys(["theta1", "theta2", "delta2"], np.nan)
    caption = "The vector gives no cost parameters, so only the other estimates are shown."
    if "admissible" not in values:
        rows = {name: values[name] for name in rows} | decision_rule(base.replace(**values))._asdict()
        caption = "The scenario `estimated` takes these values. Regimes' rates are in percent a year."
    frame = pd.Series(rows | moments.round(8).to_dict()).to_frame("Estimate").rename_axis("Parameter")
    return Table(frame, "Table 3, from the data at hand", caption)


def findings(
    tests: pd.DataFrame, ranks: pd.DataFrame, regressions: pd.DataFrame, length: int, remark: str = ""
) -> list[Finding]:
    row = _configured(regressions, length)
    estimate, error = _estimates(row)
    note = row["verdict"] if pd.isna(row["df"]) else remark
    return [
        *(Finding("Table 1", f"{name}, ADF statistic", value) for name, value in tests["statistic"].items()),
        *(Finding("Table 1", f"{name}, p-value", value) for name, value in tests["pvalue"].items()),
        Finding("Section III.B", "Johansen statistic", ranks["trace_statistic"].iloc[0], "The trace test."),
        Finding("Section III.B", "Johansen p-value", ranks["trace_pvalue"].iloc[0]),
        *(Finding("Table 2", term, estimate[term], note) for term in TERMS),
        *(Finding("Table 2", f"{term}, t-statistic", estimate[term] / error[term], note) for term in TERMS),
    ]


def ratio_findings(moments: pd.Series) -> list[Finding]:
    return [
        Finding("Footnote 20", "mean inventories over sales", moments["inventory_ratio"]),
        Finding("Footnote 20", "mean growth of sales", moments["sales_growth"]),
        Finding("Footnote 22", "mean output over sales", moments["output_ratio"]),
    ]


def _configured(regressions: pd.DataFrame, length: int) -> pd.Series:
    return regressions.loc[(regressions.index[0][0], length)]


def _estimates(row: pd.Series) -> tuple[pd.Series, pd.Series]:
    return row[TERMS].astype(float), row[[f"{term}_error" for term in TERMS]].set_axis(TERMS).astype(float)


def _source(levels: pd.DataFrame) -> str:
    months = levels["inventories"].dropna().index
    return f"Data: {levels['source'].iloc[0]}, {months[0]} to {months[-1]}."

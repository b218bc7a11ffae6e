"""Tables 1 to 3 from the data, Johansen's test, and how the regression depends on its leads and lags."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from capdyn.reporting.claims import with_error
from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import (
    BLUE,
    RED,
    band,
    legend,
    mark_printed,
    panels,
    shade_recessions,
    years,
    zero_line,
)
from capdyn.studies.permanent_sales.exhibits.scoring import TIMING_LABELS, of_period, paper, timed
from capdyn.studies.permanent_sales.model.rule import DecisionRule

COEFFICIENTS = {
    "b_x": "Sales",
    "b_w": "Input costs",
    "b_pi1": "Belief in low rates",
    "b_pi3": "Belief in high rates",
}
_TERMS = {"constant": "Constant", "trend": "Trend", **COEFFICIENTS}
_VARIABLES = {
    "N": "Inventories, N",
    "X": "Sales, X",
    "W": "Input costs, W",
    "N/X": "Inventories over sales",
    "Y/X": "Output over sales",
    "J": "Average production cost, J",
    "psi": "Average stockout cost, psi",
}
_CONDITIONS = (
    "A calibration needs a coefficient below 1 on sales, and below 0 on input costs and on high rates"
)


class Measure(NamedTuple):
    """What the rule `cointegration` writes for one measure of sales and inventories."""

    levels: pd.DataFrame
    unit_roots: pd.DataFrame
    ranks: pd.DataFrame
    regressions: pd.DataFrame
    moments: pd.DataFrame

    @property
    def source(self) -> str:
        return str(self.levels["source"].iloc[0])

    @property
    def months(self) -> pd.Index:
        return self.levels["inventories"].dropna().index

    @property
    def about(self) -> str:
        return f"Data: {self.source}, {self.months[0]} to {self.months[-1]}."

    @property
    def reported(self) -> pd.DataFrame:
        """Table 2's regression for each timing of inflation."""
        return self.regressions[self.regressions["reported"]].reset_index(1)


def series_figure(measure: Measure, recessions: pd.Series | None) -> Chart:
    levels = measure.levels
    logs = 100 * np.log(levels[["sales", "inventories", "costs"]].dropna())
    logs -= logs.iloc[0]
    since = f"Log points above {logs.index[0]}"
    shown = {
        "Real sales": (logs["sales"], since),
        "Real inventories": (logs["inventories"], since),
        "Inventories over sales": (levels["inventories"] / levels["sales"], "Months"),
        "Real input costs": (logs["costs"], since),
    }
    figure, axes_list = panels(4, columns=2)
    for axes, (title, (values, unit)) in zip(axes_list, shown.items(), strict=True):
        axes.plot(years(logs.index), values.loc[logs.index], linewidth=1.0)
        axes.set(title=title, ylabel=unit)
        shade_recessions(axes, recessions)
    caption = f"Not in the paper. {measure.about} Grey bands are recessions."
    return Chart(figure, "The series of Appendix A", caption)


def table_1(measure: Measure, title: str = "Table 1: unit-root tests") -> Table:
    columns = {"statistic": "ADF statistic", "pvalue": "p-value", "lags": "Lags", "months": "Months"}
    frame = measure.unit_roots.rename(columns=columns).rename_axis("Variable")
    caption = (
        f"{measure.about} Each test has a constant, a trend and two more lags than the AIC picks. All but "
        "the beliefs in low and high rates, pi1 and pi3, are in logs. The model needs no unit root in the "
        "last four, and one in the others. Average costs take their exponents from the configured parameters."
    )
    printed = paper("Table 1").like(frame, _unit_root_row)
    return Table(frame.rename(index=_VARIABLES), title, caption, decimals=3, printed=printed)


def rank_table(ranks: pd.DataFrame) -> Table:
    columns = {
        "trace_statistic": "Trace",
        "trace_critical_5": "Trace, 5% critical",
        "trace_pvalue": "Trace, p-value",
        "trace_bootstrap_pvalue": "Trace, bootstrap p-value",
        "max_eigenvalue_statistic": "Maximum eigenvalue",
        "max_eigenvalue_pvalue": "Maximum eigenvalue, p-value",
    }
    lags = " and ".join(map(str, ranks["lags"].groupby(level=0, sort=False).first()))
    caption = f"The five variables of (22) with a free constant. The AIC picks {lags} lags."
    caption = " ".join([caption, *filter(None, ranks["doubt"].unique())])
    frame = ranks[list(columns)]
    names = {"trace_statistic": "Johansen statistic", "trace_pvalue": "Johansen p-value"}
    printed = paper("Section III.B").like(
        frame, lambda row, name: None if row[1] else timed(names.get(name, ""))
    )
    return Table(
        frame.rename(index=TIMING_LABELS, columns=columns).rename_axis(["Deducted", "Rank under the null"]),
        "Section III.B: Johansen's test",
        caption,
        printed=printed,
        scored=["Section III.B: Johansen"],
    )


def table_2(measure: Measure) -> Table:
    columns, remarks = {}, []
    for timing, row in measure.reported.iterrows():
        estimate, error = _estimates(row)
        columns[f"{TIMING_LABELS[timing]}: estimate"] = estimate
        columns[f"{TIMING_LABELS[timing]}: t"] = estimate / error
        size = f"With {timing} inflation and {row['leads_and_lags']} leads and lags."
        remarks += [size, row["verdict"], row["doubt"]]
    frame = pd.DataFrame(columns)
    printed = paper("Table 2").like(
        frame, lambda term, name: timed(term + ", t-statistic" * name.endswith(" t"))
    )
    caption = f"{measure.about} Dynamic OLS, with errors that allow for the degrees of freedom."
    return Table(
        frame.rename(index=_TERMS).rename_axis("Term"),
        "Table 2: the cointegrating regression",
        " ".join(filter(None, [caption, *remarks])),
        printed=printed,
    )


def sensitivity_table(measure: Measure, title: str) -> Table:
    def verdict(text: str) -> str:
        named = [words.lower() for name, words in COEFFICIENTS.items() if f"{name} must" in text]
        return f"Fails on {', '.join(named)}" if named else text.rstrip(".")

    fitted = measure.regressions["df"].notna()
    rows = measure.regressions[fitted] if fitted.any() else measure.regressions
    frame = pd.DataFrame({"Degrees of freedom": rows["df"].astype("Int64")})
    for name in COEFFICIENTS:
        pairs = zip(rows[name], rows[f"{name}_error"], strict=True)
        frame[name] = [f"{b:z.3f} ({error:.3f})" if np.isfinite(b) else "" for b, error in pairs]
    frame["Calibration"] = rows["verdict"].map(verdict)
    printed = paper("Table 2").like(
        frame, lambda row, name: timed(name) if rows.loc[row, "reported"] else None
    )
    refused = measure.regressions[~fitted].index.unique(1)
    caption = (
        f"Not in the paper. {measure.about} Standard errors are in brackets. {_CONDITIONS}; "
        f"{(rows['verdict'] == 'Admissible.').sum()} of these {len(rows)} are admissible. The model also "
        f"needs a positive one on low rates, which {(rows['b_pi1'] > 0).sum()} have."
    )
    if len(refused):
        caption += f" The sample cannot carry {', '.join(map(str, refused))} leads and lags."
    frame = frame.rename(index=TIMING_LABELS, columns=COEFFICIENTS).rename_axis(
        ["Deducted", "Leads and lags"]
    )
    return Table(frame, title, caption, decimals=3, printed=printed, scored=())


def sensitivity_figure(measure: Measure) -> Chart:
    figure, axes_list = panels(4, columns=2)
    for axes, (name, title) in zip(axes_list, COEFFICIENTS.items(), strict=True):
        for (timing, deducted), colour in zip(TIMING_LABELS.items(), (BLUE, RED), strict=True):
            fits = measure.regressions.loc[timing]
            estimate, margin = fits[name], 2 * fits[f"{name}_error"]
            axes.plot(fits.index, estimate, marker="o", markersize=3, color=colour, label=deducted)
            band(axes, fits.index, estimate - margin, estimate + margin, colour=colour)
        zero_line(axes)
        mark_printed(axes, 48, paper("Table 2")[timed(name)].value)
        axes.set(title=title, xlabel="Leads and lags, months", ylabel="Coefficient")
    legend(figure)
    caption = (
        f"Not in the paper. {measure.about} Bands are two long-run standard errors. A refused regression has "
        "no point."
    )
    return Chart(figure, "Table 2 by the number of leads and lags", caption, scored=())


def estimated_table(measure: Measure, title: str = "Table 3 from the data at hand") -> Table:
    rows = measure.reported
    frame = rows[["theta1", "theta2", "delta2", *DecisionRule._fields]].astype(float).T
    moments = measure.moments["value"]
    ratios = {"Inventories over sales": "inventory_ratio", "S.d. of the growth of sales": "sigma_x"}
    for words, name in (ratios | {"S.d. of the growth of input costs": "sigma_w"}).items():
        frame.loc[words] = moments[name]
    remarks = [
        f"With {timing} inflation the curvatures are inversely proportional to the b_pi3, which is "
        f"{with_error(row['b_pi3'], row['b_pi3_error'])}."
        if np.isfinite(row["theta1"])
        else f"With {timing} inflation there is no admissible calibration."
        for timing, row in rows.iterrows()
    ]
    caption = f"{measure.about} From the regression with {rows['leads_and_lags'].iloc[0]} leads and lags."
    return Table(
        frame.rename(columns=TIMING_LABELS).rename_axis(index="Parameter", columns=None),
        title,
        " ".join([*remarks, caption]),
        printed=paper("Table 3").like(frame, "{row}"),
        scored=(),
    )


def findings(main: Measure, goods: Measure | None) -> list[Finding]:
    """Table 2's notes give the estimates on finished `goods`."""
    found = [
        Finding("Table 1", _unit_root_row(name, words), value)
        for column, words in (("statistic", "ADF statistic"), ("pvalue", "p-value"))
        for name, value in main.unit_roots[column].items()
    ]
    for timing, row in main.reported.iterrows():
        rank, (estimate, error) = main.ranks.loc[(timing, 0)], _estimates(row)
        notes = dict.fromkeys(_TERMS, "")
        if goods and np.isfinite((other := goods.reported.loc[timing])["df"]):
            since, length = goods.months[0].year, other["leads_and_lags"]
            lead = f"Finished goods from {since}, with {length} leads and lags, give"
            notes |= {b: f"{lead} {with_error(other[b], other[f'{b}_error'])}." for b in COEFFICIENTS}
        table = [
            *(Finding("Table 2", term, estimate[term], notes[term], error[term]) for term in _TERMS),
            *(Finding("Table 2", f"{term}, t-statistic", estimate[term] / error[term]) for term in _TERMS),
            Finding(
                "Section III.C", "the estimates give an admissible calibration", np.isfinite(row["theta1"])
            ),
        ]
        if np.isnan(row["df"]):
            table = [one.needs_data(row["verdict"]) for one in table]
        table = [
            one.needs_data("It depends on the paper's units.") if one.quantity.startswith("constant") else one
            for one in table
        ]
        table.append(
            Finding("Section III.B", "Johansen statistic", rank["trace_statistic"], "The trace test.")
        )
        table.append(Finding("Section III.B", "Johansen p-value", rank["trace_pvalue"]))
        found += [one._replace(quantity=timed(one.quantity, str(timing))) for one in table]
    return found


def ratio_findings(goods: Measure) -> list[Finding]:
    moments = goods.moments["value"]
    ratios = [
        Finding("Footnote 20", "mean inventories over sales", moments["inventory_ratio"]),
        Finding("Footnote 22", "mean output over sales", moments["output_ratio"]),
    ]
    growth = Finding("Footnote 20", "mean growth of sales", moments["sales_growth"])
    return [*of_period(ratios, goods.months), *of_period([growth], goods.levels["sales"].dropna().index)]


def _unit_root_row(variable: str, statistic: str) -> str:
    name, _, timing = variable.partition(", ")
    return timed(f"{name}, {statistic}", timing) if timing else f"{name}, {statistic}"


def _estimates(row: pd.Series) -> tuple[pd.Series, pd.Series]:
    terms = list(_TERMS)
    return row[terms].astype(float), row[[f"{term}_error" for term in terms]].set_axis(terms).astype(float)

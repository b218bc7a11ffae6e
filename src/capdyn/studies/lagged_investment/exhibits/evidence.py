"""Section 2: the sample, Table 1's data columns, panels A to C of Table 2, and Figure 1."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.specifications import specification_chart
from capdyn.reporting.style import BLUE, RED, panels
from capdyn.studies.lagged_investment.empirics.regressions import CASH, LAG, RATE, Q, with_regressors
from capdyn.studies.lagged_investment.empirics.selection import Window
from capdyn.studies.lagged_investment.exhibits.labels import (
    OTHER_DATA,
    PARTS,
    RATIO_LABELS,
    STATISTICS,
    TERMS,
    data_quantity,
    paper,
    printed_regressions,
    printed_with_errors,
    regression_cells,
    regression_findings,
    with_error,
    with_its_error,
)

_TESTS = {"ar1": "AR(1) test, z", "ar2": "AR(2) test, z", "sargan": "Sargan", "sargan_pvalue": "Sargan, p"}
_CHOICES = {"largest_share": "firms", "oldest_instrument": "instruments", "mergers": "dropped"}
_OPTIONS: dict[str, Callable[[str], str]] = {
    "balance": {
        "present": "a record every year",
        "complete": "every ratio every year",
        "none": "none",
    }.__getitem__,
    "largest_share": lambda share: "all" if float(share) == 1 else f"the largest {float(share):.0%}",
    "oldest_instrument": lambda lag: "all lags" if lag == "all" else f"lags 2 to {lag}",
}
_FEWEST_DOTS = 10
_SHOWN_SHARE = 0.995  # of each variable, so that a few outliers do not set Figure 1's scale


def rows_lost(steps: pd.DataFrame, notices: Sequence[str], title: str) -> Table:
    caption = "Not in the paper. Each step names what the remaining rows satisfy."
    return Table(steps.rename(columns=str.capitalize), title, " ".join([caption, *notices]))


def planted_table(comparisons: Mapping[str, pd.DataFrame]) -> Table:
    frame = pd.concat({name: table.rename(index=RATIO_LABELS) for name, table in comparisons.items()})
    frame = frame.rename(columns=lambda name: name.replace("_", " ").capitalize())
    caption = (
        "Not in the paper. Ratios simulated from the model were turned into accounts, written in WRDS's "
        "layouts with the faults of real extracts, and read back through appendices 6.1 and 6.2. A row is "
        "astray if it was kept and should have been filtered out, or the reverse."
    )
    return Table(
        frame.rename_axis(["Files", "Ratio"]), "Planted ratios recovered from the sample", caption, 4
    )


def table_1(moments: pd.DataFrame, window: Window, firms: int, draws: int) -> Table:
    values, errors = moments["value"], moments["std_error"]
    cells = {
        f"{first}-{last}": {
            (statistic_label.capitalize(), ratio_label): with_error(values[name], errors[name], 3)
            for statistic, statistic_label in STATISTICS.items()
            for ratio, ratio_label in RATIO_LABELS.items()
            if (name := f"{ratio}_{statistic}{suffix}") in moments.index
        }
        for suffix, (first, last) in window.parts.items()
    }
    caption = (
        f"Medians, across {firms:,} large firms, of each firm's moments over time. Standard errors from "
        f"{draws:,} bootstrap draws of whole firms are in brackets."
    )
    frame = pd.DataFrame(cells).fillna("").rename_axis(["Statistic", "Ratio"])
    parts = dict(zip(frame.columns, PARTS.values(), strict=True))
    printed = printed_with_errors(
        "Table 1", frame, lambda row, years: f"data, {row[1]} {row[0].lower()}, {parts[years]}"
    )
    return Table(frame, "Table 1: summary statistics of the data", caption + _unlike(window), printed=printed)


def _unlike(window: Window) -> str:
    return (
        ""
        if window.is_the_papers
        else " The printed values are Compustat's for 1981-2003, and are not graded."
    )


def table_2(results: pd.DataFrame, window: Window) -> Table:
    names = {"A": "A: pooled", "B": "B: fixed effects", "C": "C: Arellano-Bond"}
    terms = TERMS | {"r2_within": "R2 within", "rows": "rows", "ar2": _TESTS["ar2"]}
    blocks = {name: regression_cells(results[results["panel"] == key], terms) for key, name in names.items()}
    frame = pd.concat(blocks).sort_index(axis=1).rename_axis(["Panel", "Term"])
    caption = (
        "The dependent variable is I/K. Errors are classical in A, clustered by firm in B, and robust after "
        "one step in C. B's R2 leaves out the firm effects, as the paper's does. In C the constant is the "
        "mean firm effect, column 3 has year dummies, and columns 4 and 5 cover "
        f"{window.start}-{window.split} and {window.split + 1}-{window.end}."
    )
    if results.loc[(results["panel"] == "C") & (results["term"] == LAG), "estimate"].isna().any():
        caption += " An empty column has too few firms or years for its coefficients."
    printed = pd.concat(
        [printed_regressions(frame.loc[name], name[0]) for name in frame.index.unique("Panel")]
    )
    title, scored = (
        "Table 2, panels A to C: investment regressions in the data",
        [f"Table 2{key}" for key in names],
    )
    return Table(frame, title, caption + _unlike(window), printed=printed, scored=scored)


def gmm_table(results: pd.DataFrame) -> Table:
    variants = results[results["panel"] == "variants"]
    slopes = {name: TERMS[name] for name in (LAG, Q, CASH)}
    lags = {f"{name}_lag1": f"lagged {TERMS[name]}" for name in (Q, CASH)}
    counts = {name: name for name in ("rows", "firms", "instruments")}
    hansen = {"hansen": "Hansen", "hansen_pvalue": "Hansen, p"}
    caption = (
        "Only the lags of Q and cash flow are mentioned in the paper. Two-step errors are Windmeijer's "
        "unless called plain, and the last column is the unbalanced panel of all firms. The model implies a "
        "negative AR(1) test and no AR(2)."
    )
    singular = variants[(variants["term"] == "singular_weights") & (variants["estimate"] > 0)]["column"]
    if len(singular):
        caption += (
            f" In {len(singular)} columns there are too few firms for the instruments, which makes Hansen's "
            "test and the second step unreliable; plain two-step errors are then far too small."
        )
    frame = regression_cells(variants, slopes | lags | counts | _TESTS | hansen)
    return Table(frame, "Table 2, panel C: column 2 by other estimators, with tests", caption)


def choices_chart(estimates: pd.DataFrame) -> Chart:
    """The first row of `estimates` is the configured one."""
    estimates = estimates.copy()
    for name, words in _OPTIONS.items():
        if name in estimates:
            estimates[name] = estimates[name].map(words)
    estimates = estimates.rename(columns=_CHOICES)
    choices = list(estimates.columns.drop(["value", "lower", "upper"]))
    return specification_chart(
        estimates,
        choices,
        "Table 2: the lag's coefficient in the data under every reading",
        "Coefficient on lagged I/K",
        paper("Table 2C")["column 2, lagged I/K"].value,
        estimates.iloc[0][choices].to_dict(),
        "Panel C's column 2, with 95% intervals; the printed value is Compustat's for 1981-2003. The paper "
        "gives neither its steps nor its instruments. A WRDS extract adds the six places where its appendix "
        "and its text disagree.",
    )


def figure_1(rows: pd.DataFrame) -> Chart:
    data = with_regressors(rows) if len(rows) else rows.assign(**{LAG: np.nan})
    regressors = {LAG: "Last year's I/K", "q": "Q", "cash_flow_rate": "Cash flow / K"}
    figure, axes_list = panels(3, height=2.5)

    def limits(name: str) -> tuple[float, float]:
        low, high = data[name].quantile([1 - _SHOWN_SHARE, _SHOWN_SHARE])
        return low - 0.05 * (high - low), high + 0.05 * (high - low)

    for axes, (name, text) in zip(axes_list, regressors.items(), strict=True):
        pairs = data[[name, RATE]].dropna()
        if min(pairs.nunique()) < _FEWEST_DOTS:
            axes.set(xlabel=text, ylabel="I/K", xticks=[], yticks=[], title="Too few observations")
            continue
        axes.scatter(pairs[name], pairs[RATE], s=4, color=BLUE, alpha=0.3, linewidths=0, rasterized=True)
        means = pairs.groupby(np.ceil(10 * pairs[name].rank(pct=True))).mean()
        axes.plot(means[name], means[RATE], color=RED, marker="o", markersize=3, linestyle="-")
        axes.set(xlabel=text, ylabel="I/K", xlim=limits(name), ylim=limits(RATE))
        axes.set_title(f"Correlation {pairs[name].corr(pairs[RATE]):.2f}")
    caption = (
        "Each dot is a large firm in one year. The line, which is not in the paper, joins the means of ten "
        f"equal groups. The axes leave out about {1 - _SHOWN_SHARE:.1%} at each end."
    )
    return Chart(figure, "Figure 1: the investment rate against its lag, Q and cash flow", caption)


def findings(moments: pd.DataFrame, results: pd.DataFrame, sizes: Mapping[str, float]) -> list[Finding]:
    table = [
        finding
        for name, row in moments.drop("q_cash_flow_correlation").iterrows()
        for finding in with_its_error("Table 1", data_quantity(name), row["value"], row["std_error"])
    ]
    value, error = moments.loc["q_sd"]
    text = {
        "firms in the balanced panel": sizes["firms"],
        "firm-years in the balanced panel": sizes["rows"],
        "firms in the top quartile": sizes["large_firms"],
        "smallest mean capital of a large firm, $ million": sizes["least_capital"],
        "largest mean capital of a large firm, $ million": sizes["most_capital"],
    }
    return [
        *table,
        *(row for key in "ABC" for row in regression_findings(results[results["panel"] == key], key)),
        *(Finding("Section 2", quantity, number) for quantity, number in text.items()),
        Finding(
            "Section 3", "median correlation of Q and CF/K", moments.loc["q_cash_flow_correlation", "value"]
        ),
        Finding("Section 4.1", "data, Q s.d. less two standard errors", value - 2 * error),
    ]


def graded(found: Sequence[Finding], window: Window) -> list[Finding]:
    """Only a panel of the paper's years is graded against Compustat's numbers."""
    return [finding if window.is_the_papers else finding.needs_data(OTHER_DATA) for finding in found]


def investment_share(total: str, sizes: Mapping[str, float]) -> Finding:
    """`total` is `private` or `corporate`; the share is NaN unless `sizes` has that total."""
    share = 100 * sizes["first_investment"] / sizes.get(total, np.nan)
    return Finding("Section 2", f"large firms' share of {total} non-residential investment, %", share)

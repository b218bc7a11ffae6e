"""Figure 5 and Table II, on the paper's vintage of the macroeconomic data and on the newest."""

import pandas as pd

from capdyn.reporting.published import Paper
from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import band, label, legend, mark_printed, response_panels
from capdyn.studies.time_to_build.claims import STUDY
from capdyn.studies.time_to_build.empirics.readings import scored
from capdyn.studies.time_to_build.empirics.svar import HORIZONS, SHOWN, VARIABLES
from capdyn.studies.time_to_build.exhibits import readings
from capdyn.studies.time_to_build.settings import Var

PAPER, NEWEST = "Nearest the paper's vintage", "Newest vintage"
LOWEST = "{}, lowest within three years, %"
CORRELATION = "correlation of GDP growth with {} time to build"
_WAGE = "Real wage, beside the printed investment"


def wide(responses: pd.DataFrame, column: str) -> pd.DataFrame:
    return responses.pivot(index="period", columns="variable", values=column)


def figure_5(paper: pd.DataFrame, newest: pd.DataFrame, settings: Var) -> Chart:
    lines = {PAPER: wide(paper, "response"), NEWEST: wide(newest, "response")}
    figure = response_panels(lines, SHOWN, settings.horizon, columns=2)
    lower, upper = wide(paper, "lower"), wide(paper, "upper")
    for axes, variable in zip(figure.axes, SHOWN, strict=True):
        band(axes, lower.index, lower[variable], upper[variable])
        if variable != "time_to_build":
            mark_printed(axes, y=Paper(STUDY, "Figure 5")[LOWEST.format(variable)].value)
    legend(figure)
    caption = (
        f"A shock of {paper['deviations'].iloc[0]:.1f} s.d., which at its peak adds a month to mean time "
        f"to build. The band is a {settings.coverage:.0%} percentile interval round the solid line, from "
        f"{settings.draws:,} residual bootstrap draws. It is not corrected for small-sample bias, "
        "and so leans towards zero. Dotted lines are the printed troughs."
    )
    return Chart(figure, "Figure 5: VAR responses to one more month to build", caption)


def table_2(paper: pd.DataFrame, newest: pd.DataFrame, grid: pd.DataFrame) -> Table:
    rows = {name: label(name) for name in SHOWN} | {"real_wage": _WAGE}
    frame = pd.concat({PAPER: paper.loc[list(rows)], NEWEST: newest.loc[SHOWN]})
    printed = Paper(STUDY, "Table II").like(
        frame, lambda row, horizon: f"{row[1].replace('real_wage', 'investment')}, {horizon}"
    )
    nearest = nearest_to_printed_investment(grid)
    caption = (
        "Percent of the forecast error variance due to the time-to-build shock. The long run is 250 years. "
        "We conjecture that the row printed as investment is another variable's. Of the eight, the real "
        f"wage's is nearest to it in {(nearest == 'real_wage').sum()} of {len(grid)} readings of the data, "
        f"and investment's in {(nearest == 'investment').sum()}."
    )
    frame, printed = (
        each.rename(index=rows).rename_axis(["Macro data", "Variable"]) for each in (frame, printed)
    )
    return Table(frame, "Table II: variance decomposition", caption, decimals=1, printed=printed)


def nearest_to_printed_investment(grid: pd.DataFrame) -> pd.Series:
    """For each reading, the variable whose shares have the smallest largest gap to that row."""
    printed = [Paper(STUDY, "Table II")[f"investment, {horizon}"].value for horizon in HORIZONS]
    gaps = {
        name: (grid[[f"{name}, {h}" for h in HORIZONS]] - printed).abs().max(axis=1) for name in VARIABLES
    }
    return pd.DataFrame(gaps).idxmin(axis=1)


def sensitivity_table(sensitivity: pd.DataFrame) -> Table:
    caption = (
        "Not in the paper, which does not say how it joins the two bases. Mean time to build in months, and "
        "Table II's three-year shares in percent, with one choice changed at a time."
    )
    return Table(
        sensitivity.rename(columns=label), "How much the backlog choices matter", caption, decimals=1
    )


def both_vintages(paper: pd.DataFrame, newest: pd.DataFrame) -> pd.DataFrame:
    """The readings on either vintage of the macroeconomic data. Only the paper's is scored and judged."""
    return pd.concat(
        [paper.assign(macro_data="the paper's"), newest.assign(macro_data="newest")], ignore_index=True
    )


def readings_exhibits(grid: pd.DataFrame) -> dict[str, Chart | Table]:
    correlation, trough, share = CORRELATION.format("raw"), LOWEST.format("gdp"), "gdp, 5 years"
    early = f"early: {LOWEST.format('investment')}"
    columns = {
        correlation: "Correlation",
        trough: "GDP trough",
        LOWEST.format("investment"): "Investment trough",
    }
    columns |= {early: "That, to 2007", share: "GDP share", "investment, 5 years": "Investment share"}

    def chart(exhibit: str, quantity: str, title: str, unit: str) -> Chart:
        printed = Paper(STUDY, exhibit).rows.get(quantity)
        return readings.chart(
            grid, quantity, f"{title}, under every reading", unit, printed.value if printed else None
        )

    return {
        "readings_correlation": chart(
            "Section 2", correlation, "Section 2: the correlation with GDP growth", "Correlation"
        ),
        "readings_trough": chart("Figure 5", trough, "Figure 5: the trough of GDP", "Percent"),
        "readings_share": chart("Table II", share, "Table II: the share of GDP at five years", "Percent"),
        "readings_early": chart(
            "Section 7.3", early, "Section 7.3: the trough of investment to 2007", "Percent"
        ),
        "readings": readings.table(
            grid,
            columns,
            "The VAR under every reading",
            f"Troughs after one more month and shares at five years, in percent. {readings.EXPLAINED}",
        ),
    }


def findings(grid: pd.DataFrame) -> list[Finding]:
    own = scored(grid)
    fitted = "fitted: we join the two bases in the way that suits this table." * (own["join"] == "rescaled")
    rows = [("Section 2", CORRELATION.format(name), "") for name in ("raw", "filtered")]
    rows += [("Figure 5", LOWEST.format(variable), "") for variable in SHOWN[:3]]
    rows += [("Figure 5", "one month in standard deviations of the shock", "")]
    rows += [("Appendix E.2", "time to build on impact of one s.d., %", "")]
    for variable in SHOWN:
        for horizon in HORIZONS:
            wage = f" A guess: the paper prints the real wage's, which is {own[f'real_wage, {horizon}']:.1f}."
            rows.append(("Table II", f"{variable}, {horizon}", fitted + wage * (variable == "investment")))
    found = [readings.finding(exhibit, quantity, grid, note) for exhibit, quantity, note in rows]
    for name in (f"{variable} falls significantly" for variable in SHOWN[:3]):
        found += [
            _answer("Figure 5", name, name, grid),
            _answer("Section 7.3", f"sample to 2007: {name}", f"early: {name}", grid),
        ]
    return found


def _answer(exhibit: str, quantity: str, column: str, grid: pd.DataFrame) -> Finding:
    answers = grid.reindex(columns=[column])[column]
    own = answers[grid["configured"]].iloc[0]
    found = Finding(
        exhibit, quantity, own, f"It does in {answers.sum():.0f} of {len(grid)} readings of the data."
    )
    return found if own == own else found.needs_data("The sample is too short for the VAR.")

"""Figure 5 and Table II, on the paper's vintage of the macroeconomic data and on the newest."""

import pandas as pd

from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import band, label, response_panels
from capdyn.studies.time_to_build.empirics.svar import SHOWN
from capdyn.studies.time_to_build.settings import Var

PAPER, NEWEST = "Nearest the paper's vintage", "Newest vintage"
_THREE_YEARS = 12


def wide(responses: pd.DataFrame, column: str) -> pd.DataFrame:
    return responses.pivot(index="period", columns="variable", values=column)


def figure_5(paper: pd.DataFrame, newest: pd.DataFrame, settings: Var) -> Chart:
    lines = {PAPER: wide(paper, "response"), NEWEST: wide(newest, "response")}
    figure = response_panels(lines, SHOWN, settings.horizon, columns=2)
    lower, upper = wide(paper, "lower"), wide(paper, "upper")
    for axes, variable in zip(figure.axes, SHOWN, strict=True):
        band(axes, lower.index, lower[variable], upper[variable])
    caption = (
        f"A shock of {paper['deviations'].iloc[0]:.1f} s.d., which at its peak adds a month to mean time "
        f"to build. The band is a {settings.coverage:.0%} percentile interval round the solid line, from "
        f"{settings.draws:,} residual bootstrap draws. It is not corrected for small-sample bias, "
        "and so leans towards zero."
    )
    return Chart(figure, "Figure 5: VAR responses to one more month to build", caption)


def table_2(paper: pd.DataFrame, newest: pd.DataFrame) -> Table:
    shares = {PAPER: paper, NEWEST: newest}
    frame = pd.concat({name: table.loc[SHOWN].rename(index=label) for name, table in shares.items()})
    caption = (
        "Percent of the forecast error variance due to the time-to-build shock. The long run is 250 years."
    )
    return Table(
        frame.rename_axis(["Macro data", "Variable"]), "Table II: variance decomposition", caption, decimals=1
    )


def sensitivity_table(sensitivity: pd.DataFrame) -> Table:
    caption = (
        "Not in the paper, which does not say how it joins the two bases. Mean time to build in months, and "
        "Table II's three-year shares in percent, with one choice changed at a time."
    )
    return Table(
        sensitivity.rename(columns=label), "How much the backlog choices matter", caption, decimals=1
    )


def findings(responses: pd.DataFrame, shares: pd.DataFrame) -> list[Finding]:
    early = responses[responses["period"] <= _THREE_YEARS].groupby("variable")["response"]
    deviations = responses["deviations"].iloc[0]
    return [
        *(
            Finding("Table II", f"{variable}, {horizon}", share)
            for variable in SHOWN
            for horizon, share in shares.loc[variable].items()
        ),
        *(
            Finding("Figure 5", f"{variable}, lowest within three years, %", early.min()[variable])
            for variable in ("gdp", "consumption", "investment")
        ),
        Finding("Figure 5", "one month in standard deviations of the shock", deviations),
        Finding(
            "Appendix E.2",
            "time to build on impact of one s.d., %",
            early.first()["time_to_build"] / deviations,
        ),
    ]

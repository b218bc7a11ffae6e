"""Table C.1, the delays that it implies, and the sample behind it."""

import numpy as np
import pandas as pd

from capdyn.reporting.published import Paper
from capdyn.reporting.results import Chart, Check, Finding, Table
from capdyn.reporting.specifications import specification_chart
from capdyn.reporting.style import label
from capdyn.studies.time_to_produce.claims import DELAY_CHART
from capdyn.studies.time_to_produce.empirics.regressions import CHOICES, Regressions, delays_by_column
from capdyn.studies.time_to_produce.empirics.terms import PANELS, REGRESSORS, column_name
from capdyn.studies.time_to_produce.sample import planted
from capdyn.studies.time_to_produce.settings import STUDY, Regression, Sample

_FITTED = "fitted: critical_t is such that the printed t statistics of Panel A give the paper's reading."
# The readings that section B.3 states: "d = 2 or 3" is from leads or lags, and "h = 1 or 2" follows.
_STATED = {
    "A (1)": ("d from leads", "d from lags"),
    "A (3)": ("h + d", "h from leads", "h from lags"),
    "B (3)": ("d from leads", "d from lags", "h + d"),
}


def table_c1(results: Regressions, settings: Regression, newey_west: bool = False) -> Table:
    rows = results.coefficients
    tstats = rows["t_newey_west" if newey_west else "t"]
    cells = rows.assign(cell=rows["estimate"].map("{:z.2f}".format) + tstats.map(" ({:z.2f})".format))
    frame = cells.pivot(index="term", columns="column", values="cell").reindex(REGRESSORS).fillna("")
    fits = results.fits.set_index("column")
    frame.loc["mean R2"] = fits["r2"].map("{:.3f}".format)
    for name, key in (
        ("Quarters", "quarters"),
        ("Quarters left out", "left_out"),
        ("Firm-quarters", "firm_quarters"),
    ):
        frame.loc[name] = fits[key].map(str)
    errors = (
        f"Newey-West t statistics ({settings.newey_west_lags} lags)" if newey_west else "plain t statistics"
    )
    caption = (
        f"Mean slopes in percent, with {errors}, from regressing the return from t to t+1 on a constant and "
        "these terms. A is all stocks, B manufacturing. Inventory, net income and "
        "investment are over market value at t, and the investment rate is over total assets."
    )
    title = (
        "Table C.1 with Newey-West errors (not in the paper)"
        if newey_west
        else "Table C.1: Fama-MacBeth regressions"
    )
    printed = Paper(STUDY.name, "Table C.1").like(frame, "{column}, {row}")
    frame = frame.rename(index=_in_words).rename_axis(index="Term", columns=None)
    return Table(frame, title, caption, printed=printed)


def delay_table(results: Regressions, settings: Regression, sample: Sample | None) -> Table:
    caption = (
        f"In quarters, from the unbroken run of coefficients with the expected sign and |t| above "
        f"{settings.critical_t:g}: d + 1 leads and d - 1 lags of market-to-book, h + d + 1 leads of net "
        "income and h of investment. Lags cannot tell d = 0 from d = 1."
    )
    if sample:
        caption += f" The planted delays are h = {sample.h} and d = {sample.d}."
    frame = delays_by_column(results.coefficients, settings.critical_t).rename_axis("Reading")
    printed = Paper(STUDY.name, "Section B.3").like(frame, "{column}, {row}")
    return Table(
        frame, "Section B.3: the delays that Table C.1 implies", caption, decimals=0, printed=printed
    )


def delay_chart(alternatives: pd.DataFrame, settings: Regression, sample: Sample | None) -> Chart:
    return specification_chart(
        alternatives.assign(value=alternatives["h + d"]),
        list(CHOICES),
        DELAY_CHART,
        "h + d, quarters",
        Paper(STUDY.name, "Section B.3")["A (3), h + d"].value,
        dict(
            zip(
                CHOICES, (PANELS["A"], f"{settings.winsorise:.0%}", "plain", settings.critical_t), strict=True
            )
        ),
        "From the leads of net income in column (3). The paper names no rule for outliers or for "
        "significance." + (f" The sample has a planted h + d of {sample.h + sample.d}." if sample else ""),
    )


def sample_table(attrition: pd.DataFrame, notices: list[str], results: Regressions) -> Table:
    reasons = results.left_out.groupby(["column", "reason"])["quarter"].agg(", ".join)
    left_out = [
        f"Left out of {column} ({reason}): {quarters}." for (column, reason), quarters in reasons.items()
    ]
    caption = " ".join(["Not in the paper.", *notices, *(left_out or ["No quarter was left out."])])
    return Table(
        attrition.rename(columns=str.capitalize), "From the extracts to the regression sample", caption
    )


def findings(results: Regressions, settings: Regression) -> list[Finding]:
    rows = results.coefficients[results.coefficients["term"].isin(REGRESSORS)]
    delays = delays_by_column(results.coefficients, settings.critical_t)
    return [
        *(Finding("Table C.1", f"{row.column}, {row.term}", row.estimate) for row in rows.itertuples()),
        *(Finding("Table C.1", f"{row.column}, mean R2", row.r2) for row in results.fits.itertuples()),
        *(
            Finding("Section B.3", f"{column}, {reading}", delays.loc[reading, column], _FITTED)
            for column, readings in _STATED.items()
            for reading in readings
        ),
    ]


def recovery_checks(results: Regressions, settings: Regression, sample: Sample) -> list[Check]:
    """Column (4) is the process that made the sample."""
    columns, h, d = [column_name(panel, 4) for panel in PANELS], sample.h, sample.d
    rows = results.coefficients[results.coefficients["column"].isin(columns)]
    misses = (rows["estimate"] - rows["term"].map(planted(h, d))) / rows["std_error"]
    delays = delays_by_column(results.coefficients, settings.critical_t)[columns[0]]
    read = delays[["d from leads", "d from lags", "h + d", "h from investment"]].to_numpy()
    return [
        Check("planted slopes, largest miss in standard errors", misses.abs().max(), 4),
        Check("planted delays, readings that miss", np.sum(read != [d, max(d, 1), h + d, h]), 0),
    ]


def _in_words(term: str) -> str:
    name, bracket, date = term.partition("(")
    return label({"mb": "market-to-book"}.get(name, name)) + f" {bracket}{date}".rstrip()

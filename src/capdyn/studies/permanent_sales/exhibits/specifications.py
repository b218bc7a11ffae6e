"""Each claim's number across the choices that are open."""

import numpy as np
import pandas as pd

from capdyn.reporting.results import Chart
from capdyn.reporting.specifications import specification_chart
from capdyn.studies.permanent_sales.claims import CHARTS
from capdyn.studies.permanent_sales.exhibits.scoring import paper, timed
from capdyn.studies.permanent_sales.experiments.specifications import CHOICES

_TERMS = {"input_costs": "b_w", "low_rates": "b_pi1", "high_rates": "b_pi3"}
_VINTAGES = {"paper": "the paper's", "newest": "the newest"}
_CUT = 0.25  # the share of the bars that may be cut off, so that they do not flatten the estimates


def charts(regressions: pd.DataFrame, easings: pd.DataFrame, coverage: float) -> dict[str, Chart]:
    found = {name: _coefficient(regressions, term, CHARTS[name]) for name, term in _TERMS.items()}
    return {f"choices_{name}": chart for name, chart in (found | _responses(easings, coverage)).items()}


def _coefficient(regressions: pd.DataFrame, term: str, title: str) -> Chart:
    rows = regressions[regressions["df"].notna()]
    value, margin = rows[term], 2 * rows[f"{term}_error"]
    printed = paper("Table 2")[timed(term)].value
    signs = [
        f"{(part[term] * printed > 0).sum()} of {len(part)} on {measure}"
        for measure, part in rows.groupby("measure", sort=False)
    ]
    caption = (
        f"Bars are two standard errors; in {(rows['doubt'] != '').sum()} the residuals are so few or so "
        f"persistent that these may be too small. The sign is the printed one in {'; and '.join(signs)}."
    )
    frame = rows.assign(value=value, lower=value - margin, upper=value + margin)
    return _chart(frame, [*CHOICES, "leads_and_lags"], title, "Coefficient", printed, caption)


def _responses(easings: pd.DataFrame, coverage: float) -> dict[str, Chart]:
    def chart(
        rows: pd.DataFrame, name: str, choices: list[str], title: str, unit: str, printed: float, remark: str
    ) -> Chart:
        parts = {"value": name, "lower": f"{name}_lower", "upper": f"{name}_upper"}
        frame = rows.reindex(columns=[*choices, "main", "reported", *parts.values()])
        frame = frame.assign(**{part: frame[column].astype(float) for part, column in parts.items()})
        caption = (
            f"{remark} Bars are {coverage:.0%} bootstrap bands. A VAR in which borrowing falls with the "
            "funds rate identifies no shock, and is left out."
        )
        return _chart(frame, choices, title, unit, printed, caption.strip())

    first = easings[easings["reported"]] if len(easings) else easings
    untimed = [choice for choice in CHOICES if choice != "inflation"]
    return {
        "beliefs": chart(
            first,
            "low_after_two_years",
            CHOICES,
            CHARTS["beliefs"],
            "Left after two years, % of peak",
            paper("Figure 7")[timed("percent of the peak in pi1 left after two years")].value,
            "The printed value is a lower bound. Where the belief falls by more than it ever rises, its peak "
            "means little.",
        ),
        "peak": chart(
            first.drop_duplicates(untimed) if len(first) else first,
            "peak_month",
            untimed,
            CHARTS["peak"],
            "Months after an easing",
            paper("Figure 8")["month of the peak in inventories"].value,
            "",
        ),
        "opportunity_cost": chart(
            easings,
            "share",
            [*CHOICES, "surprise"],
            CHARTS["opportunity_cost"],
            "Percent of the model's peak",
            paper("Section V.B")[timed("opportunity-cost share of the peak, %")].value,
            "There is no share where the model's inventories never rise.",
        ),
    }


def _chart(
    frame: pd.DataFrame, choices: list[str], title: str, unit: str, printed: float, caption: str
) -> Chart:
    frame = frame.assign(vintage=frame["vintage"].map(_VINTAGES))
    scored = frame[(frame["main"] & frame["reported"]).astype(bool)]
    default = {c: scored[c].iloc[0] for c in choices if c != "inflation"} if len(scored) else None
    varied = [choice for choice in choices if frame[choice].nunique() > 1] or choices[:1]
    chart = specification_chart(
        frame, varied, title, unit, printed, default, f"{caption} The longest bars are cut off."
    )
    values = np.append(frame["value"].dropna(), printed)
    low = np.nanmin([values.min(), frame["lower"].quantile(_CUT)])
    high = np.nanmax([values.max(), frame["upper"].quantile(1 - _CUT)])
    if high > low:
        chart.figure.axes[0].set_ylim(low - (high - low) / 20, high + (high - low) / 20)
    return chart

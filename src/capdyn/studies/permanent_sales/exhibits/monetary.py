"""Figures 7 to 9: a monetary easing in the data and in the model."""

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import band, label, legend, panels, zero_line
from capdyn.studies.permanent_sales.exhibits.claims import claim
from capdyn.studies.permanent_sales.exhibits.regimes import TIMINGS
from capdyn.studies.permanent_sales.model.monetary import hindsight_lead, monetary_response, peak_summary
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.settings import Var

_SURPRISES = {False: "First move in sales", True: "Every move in sales"}
_MARKET = {
    "omega": "Borrowing's response to the funds rate, omega",
    "phi_d": "Supply's response to demand for reserves, phi_d",
    "phi_b": "Supply's response to demand for borrowing, phi_b",
    "sigma_d": "S.d. of the demand shock",
    "sigma_b": "S.d. of the borrowing shock",
    "sigma_s": "S.d. of the policy shock",
}


def figure_7(beliefs: pd.DataFrame, settings: Var) -> Chart:
    figure, axes_list = panels(2, height=2.7)
    titles = {"pi1": "A. Belief in the low regime", "pi3": "B. Belief in the high regime"}
    for axes, (name, title) in zip(axes_list, titles.items(), strict=True):
        for timing, responses in beliefs.groupby("inflation", sort=False):
            _draw(axes, responses[responses["month"] <= 60], name, TIMINGS[timing])
        axes.set(title=title, ylabel="Probability")
    legend(figure)
    caption = (
        "A VAR in the policy shock and the two filtered probabilities, under each timing of the inflation "
        f"that the real rate deducts. {_bands(settings)} They take the shock's history as known."
    )
    return Chart(figure, "Figure 7: beliefs after a monetary easing", caption)


def figure_8(responses: pd.DataFrame, settings: Var) -> Chart:
    titles = {"funds_rate": "A. Federal funds rate", "inventories": "B. Inventories"}
    titles |= {"sales": "Sales", "costs": "Real input costs"}
    figure, axes_list = panels(4, columns=2)
    for axes, (name, title) in zip(axes_list, titles.items(), strict=True):
        _draw(axes, responses, name)
        axes.set(title=title, ylabel="Percentage points" if name == "funds_rate" else "Percent")
    caption = (
        f"One s.d. of the Bernanke-Mihov policy shock. {_bands(settings)} The lower panels are not in the "
        "paper; they drive Figure 9."
    )
    return Chart(figure, "Figure 8: responses to a monetary easing", caption)


def market_table(market: pd.DataFrame, settings: Var) -> Table:
    frame = market.rename(index=_MARKET, columns=label).rename_axis("Parameter")
    caption = (
        "The paper estimates these without printing them. Reserves are shares of their three-year mean. "
        + _bands(settings)
    )
    return Table(frame, "Appendix C: the market for reserves", caption)


def figure_9(p: Parameters, responses: pd.DataFrame, beliefs: pd.DataFrame) -> Chart:
    figure, axes_list = panels(2, height=2.8)
    for axes, (timing, drivers) in zip(axes_list, _drivers(responses, beliefs).items(), strict=True):
        calibrated = monetary_response(p, drivers)
        axes.plot(calibrated["total"], label="Calibrated")
        axes.plot(monetary_response(p.with_curvature(0.5), drivers)["total"], label="theta1 x 0.5")
        axes.plot(calibrated["opportunity_cost"], label="Opportunity cost alone")
        zero_line(axes)
        axes.set(
            title=f"Real rate net of {timing} inflation",
            xlabel="Months after impact",
            ylabel="Inventories, percent",
        )
    axes_list[1].sharey(axes_list[0])
    axes_list[1].autoscale_view()
    legend(figure)
    caption = (
        "The decision rule, fed with the responses of Figures 7 and 8. The first move in sales is a "
        "surprise, which inventories absorb. The opportunity-cost line holds sales and input costs constant."
    )
    return Chart(figure, "Figure 9: the model's inventories after a monetary easing", caption)


def peak_table(p: Parameters, responses: pd.DataFrame, beliefs: pd.DataFrame) -> Table:
    rows = {}
    for (timing, drivers), always in product(_drivers(responses, beliefs).items(), _SURPRISES):
        calibrated, flatter = (
            peak_summary(monetary_response(firm, drivers, always)) for firm in (p, p.with_curvature(0.5))
        )
        rows[TIMINGS[timing], _SURPRISES[always]] = [
            *calibrated.values(),
            flatter["peak_month"],
            hindsight_lead(p, drivers),
        ]
    columns = [
        "Month of the peak",
        "Peak, %",
        "Opportunity cost, % of the peak",
        "Month with theta1 x 0.5",
        "Delay due to learning",
    ]
    frame = pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(list(rows)), columns)
    caption = (
        "Not in the paper. The first row is scored. Blank cells mean that inventories never rise above their "
        "first level, and a share above 100 that sales and costs together pull them down. The last column is "
        "the months by which the opportunity-cost effect peaks later with filtered probabilities than with "
        "smoothed ones, which stand for knowing the regime."
    )
    return Table(frame.rename_axis(["Deducted", "Surprise"]), "Figure 9 under each reading", caption)


def evidence_findings(responses: pd.DataFrame, beliefs: pd.DataFrame) -> list[Finding]:
    high_share = beliefs.groupby("inflation")["ergodic_high"].first()
    (first, paths), (second, others) = _drivers(responses, beliefs).items()
    found = [
        finding._replace(note=f"With {second} inflation: {other.computed:.3g}.")
        for finding, other in zip(
            _belief_findings(paths, high_share[first]),
            _belief_findings(others, high_share[second]),
            strict=True,
        )
    ]
    returned = np.flatnonzero(paths["funds_rate"] >= 0)
    upper = responses.pivot(index="month", columns="variable", values="upper")["funds_rate"]
    inside = np.flatnonzero(upper >= 0)
    return [
        *found,
        Finding(
            "Figure 8",
            "months until the funds rate is back",
            returned[0] if len(returned) else np.nan,
            f"Its band first includes zero in month {inside[0]}." if len(inside) else "",
        ),
        claim("Figure 8", "inventories fall at first", paths["inventories"][1:4].mean() < 0),
        Finding("Figure 8", "month of the peak in inventories", paths["inventories"].idxmax()),
    ]


def model_findings(p: Parameters, responses: pd.DataFrame, beliefs: pd.DataFrame) -> list[Finding]:
    drivers = next(iter(_drivers(responses, beliefs).values()))
    response = monetary_response(p, drivers)
    peak, flatter = peak_summary(response), peak_summary(monetary_response(p.with_curvature(0.5), drivers))
    note = "The model's inventories never rise, so there is no peak." if np.isnan(peak["peak"]) else ""
    sooner = peak["peak_month"] - flatter["peak_month"]
    return [
        claim("Figure 9", "inventories fall at first", response["total"][1:4].mean() < 0),
        Finding("Section V.B", "opportunity-cost share of the peak, %", peak["opportunity_cost_share"], note),
        Finding("Figure 9", "months by which halving theta1 / delta2 advances the peak", sooner, note),
    ]


def _belief_findings(paths: pd.DataFrame, high_share: float) -> list[Finding]:
    low, decline = paths["pi1"], -paths["pi3"].min()
    return [
        Finding("Figure 7", "month of the peak in pi1", low.idxmax()),
        Finding("Figure 7", "peak decline in pi3", decline),
        Finding("Figure 7", "peak decline in pi3, % of its ergodic value", 100 * decline / high_share),
        claim("Figure 7", "over half the peak in pi1 remains after two years", low[24] > low.max() / 2),
        claim(
            "Figure 7", "over a third of the peak in pi1 remains after three years", low[36] > low.max() / 3
        ),
    ]


def _drivers(responses: pd.DataFrame, beliefs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Both VARs' responses by month, for each timing of inflation; the configured one comes first."""
    return {
        timing: pd.concat([responses, rows]).pivot(index="month", columns="variable", values="response")
        for timing, rows in beliefs.groupby("inflation", sort=False)
    }


def _draw(axes: Axes, responses: pd.DataFrame, variable: str, name: str | None = None) -> None:
    rows = responses[responses["variable"] == variable]
    (line,) = axes.plot(rows["month"], rows["response"], label=name)
    band(axes, rows["month"], rows["lower"], rows["upper"], colour=str(line.get_color()))
    zero_line(axes)
    axes.set_xlabel("Months after impact")


def _bands(settings: Var) -> str:
    return f"Bands are {settings.coverage:.0%} intervals from {settings.draws:,} residual bootstrap draws."

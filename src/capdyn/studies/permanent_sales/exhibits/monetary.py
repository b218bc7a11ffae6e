"""Figures 7 to 9: a monetary easing in the data and in the model."""

from collections.abc import Mapping
from itertools import product
from statistics import NormalDist

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import band, label, legend, mark_printed, panels, zero_line
from capdyn.studies.permanent_sales.exhibits.scoring import TIMING_LABELS, paper, timed
from capdyn.studies.permanent_sales.experiments.specifications import SURPRISES
from capdyn.studies.permanent_sales.model.monetary import (
    Drivers,
    hindsight_lead,
    model_features,
    monetary_response,
)
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.settings import Var

_SHARE, _SOONER = (
    "opportunity-cost share of the peak, %",
    "months by which halving theta1 / delta2 advances the peak",
)
_FIGURE_7 = {
    "low_move": "largest move in pi1",
    "low_peak_month": "month of the peak in pi1",
    "low_after_two_years": "percent of the peak in pi1 left after two years",
    "low_after_three_years": "percent of the peak in pi1 left after three years",
    "high_decline": "peak decline in pi3",
    "high_decline_share": "peak decline in pi3, % of its ergodic value",
}
_FIGURE_8 = {
    "rate_back": "months until the funds rate is back",
    "first_move": "inventories in months 1 to 3, %",
    "peak_month": "month of the peak in inventories",
}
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
            _draw(axes, responses[responses["month"] <= 60], name, TIMING_LABELS[timing])
        axes.set(title=title, ylabel="Change in probability")
    printed = paper("Figure 7")
    mark_printed(axes_list[0], x=printed[timed(_FIGURE_7["low_peak_month"])].value)
    mark_printed(axes_list[1], y=-printed[timed(_FIGURE_7["high_decline"])].value)
    legend(figure)
    caption = (
        "A VAR in the policy shock and the two filtered probabilities, under each timing of the inflation "
        f"that the real rate deducts. {_bands(settings)} They take the shock's history as known. Dotted "
        "lines mark the printed month of the peak and the printed depth."
    )
    return Chart(figure, "Figure 7: beliefs after a monetary easing", caption)


def figure_8(responses: pd.DataFrame, settings: Var) -> Chart:
    titles = {"funds_rate": "A. Federal funds rate", "inventories": "B. Inventories"}
    titles |= {"sales": "Sales", "costs": "Real input costs"}
    figure, axes_list = panels(4, columns=2)
    for axes, (name, title) in zip(axes_list, titles.items(), strict=True):
        _draw(axes, responses, name)
        axes.set(title=title, ylabel="Percentage points" if name == "funds_rate" else "Percent")
    for axes, name in zip(axes_list, ("rate_back", "peak_month"), strict=False):
        mark_printed(axes, x=paper("Figure 8")[_FIGURE_8[name]].value)
    legend(figure)
    caption = (
        f"One s.d. of the Bernanke-Mihov policy shock. {_bands(settings)} Dotted lines mark when the paper "
        "has the rate back, and inventories at their peak. The lower panels are not in it; they drive Figure "
        "9."
    )
    return Chart(figure, "Figure 8: responses to a monetary easing", caption)


def market_table(market: pd.DataFrame, settings: Var) -> Table:
    frame = market.rename(index=_MARKET, columns=label).rename_axis("Parameter")
    caption = (
        "The paper estimates these without printing them. Reserves are shares of their three-year mean. "
        + _bands(settings)
    )
    return Table(frame, "Appendix C: the market for reserves", caption)


def drivers(responses: pd.DataFrame, beliefs: pd.DataFrame) -> dict[str, Drivers]:
    """Both VARs' responses by month, for each timing of inflation."""
    return {
        timing: {
            str(name): rows["response"].to_numpy()
            for name, rows in pd.concat([responses, beliefs[beliefs["inflation"] == timing]]).groupby(
                "variable"
            )
        }
        for timing in TIMING_LABELS
    }


def figure_9(p: Parameters, by_timing: Mapping[str, Drivers]) -> Chart:
    figure, axes_list = panels(2, height=2.8)
    for axes, (timing, paths) in zip(axes_list, by_timing.items(), strict=True):
        calibrated = monetary_response(p, paths)
        axes.plot(calibrated["total"], label="Calibrated")
        axes.plot(monetary_response(p.with_curvature(0.5), paths)["total"], label="Half the curvature theta1")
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
        "surprise, which inventories absorb. The opportunity-cost line holds sales and input costs constant. "
        "The paper prints no value of these paths."
    )
    title = "Figure 9: the model's inventories after a monetary easing"
    return Chart(figure, title, caption, scored=["Figure 9", "Section V.B"])


def peak_table(p: Parameters, by_timing: Mapping[str, Drivers]) -> Table:
    columns = {
        "model_peak_month": "Month of the peak",
        "model_peak": "Peak, %",
        "share": "Opportunity cost, % of the peak",
        "share_without_costs": "The same, input costs held",
        "sooner": "Months sooner with half theta1",
        "learning": "Delay due to learning",
    }
    rows = {
        (TIMING_LABELS[timing], label(surprise)): model_features(p, paths, always)
        | {"learning": hindsight_lead(p, paths)}
        for (timing, paths), (surprise, always) in product(by_timing.items(), SURPRISES.items())
    }
    frame = pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(list(rows)))[list(columns)]
    printed = {
        "share": paper("Section V.B")[timed(_SHARE)].text,
        "sooner": paper("Figure 9")[timed(_SOONER)].text,
        "learning": paper("Section V.D")["delay due to learning, months"].text,
    }
    caption = (
        "Not in the paper, which takes the first move alone for a surprise. Blank cells mean that "
        "inventories never rise above their first level, and a share above 100 that sales and costs together "
        "pull them down. The last column is the months by which the opportunity-cost effect peaks later with "
        "filtered probabilities than with smoothed ones, which stand for knowing the regime."
    )
    return Table(
        frame.rename(columns=columns).rename_axis(["Deducted", "Surprise"]),
        "Figure 9 under each reading",
        caption,
        printed=pd.DataFrame({name: printed.get(name, "") for name in columns}, frame.index),
        scored=(),
    )


def evidence_findings(features: pd.DataFrame, coverage: float) -> list[Finding]:
    """`features` has a row for each timing of inflation, which Figure 8 does not depend on.

    The bands excuse no gap, since the paper's estimates come from the same months and share their error.
    They do say whether an inequality could be told.
    """

    def finding(exhibit: str, quantity: str, row: pd.Series, name: str) -> Finding:
        low, high = row[f"{name}_lower"], row[f"{name}_upper"]
        is_bound = paper(exhibit)[quantity].text[0] in "<>"
        error = (high - low) / (2 * NormalDist().inv_cdf((1 + coverage) / 2)) if is_bound else 0.0
        return Finding(
            exhibit, quantity, row[name], f"Its {coverage:.0%} band is {low:.3g} to {high:.3g}.", error
        )

    return [
        *(
            finding("Figure 7", timed(quantity, str(timing)), row, name)
            for timing, row in features.iterrows()
            for name, quantity in _FIGURE_7.items()
        ),
        *(finding("Figure 8", quantity, features.iloc[0], name) for name, quantity in _FIGURE_8.items()),
    ]


def model_findings(p: Parameters, by_timing: Mapping[str, Drivers]) -> list[Finding]:
    found = []
    for timing, paths in by_timing.items():
        ours = model_features(p, paths)
        flat = "The model's inventories never rise, so there is no peak. " * bool(
            np.isnan(ours["model_peak"])
        )
        held = f"With input costs held constant the share is {ours['share_without_costs']:.3g}."
        held *= bool(np.isfinite(ours["share_without_costs"]))
        found += [
            Finding("Figure 9", timed("inventories in months 1 to 3, %", timing), ours["model_first_move"]),
            Finding("Figure 9", timed("inventories then rise above their first level", timing), not flat),
            Finding("Section V.B", timed(_SHARE, timing), ours["share"], (flat + held).strip()),
            Finding("Figure 9", timed(_SOONER, timing), ours["sooner"], flat.strip()),
        ]
    return found


def _draw(axes: Axes, responses: pd.DataFrame, variable: str, name: str | None = None) -> None:
    rows = responses[responses["variable"] == variable]
    (line,) = axes.plot(rows["month"], rows["response"], label=name)
    band(axes, rows["month"], rows["lower"], rows["upper"], colour=str(line.get_color()))
    zero_line(axes)
    axes.set_xlabel("Months after impact")


def _bands(settings: Var) -> str:
    return f"Bands are {settings.coverage:.0%} intervals from {settings.draws:,} residual bootstrap draws."

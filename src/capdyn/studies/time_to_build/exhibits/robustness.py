"""Figures 10 to 12, and the VARs on a shorter sample and on monthly data."""

import pandas as pd
from matplotlib.figure import Figure

from capdyn.reporting.published import Paper
from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import BLUE, RED, band, label, legend, mark_printed, response_panels
from capdyn.studies.time_to_build.claims import STUDY
from capdyn.studies.time_to_build.empirics.svar import SHOWN, troughs
from capdyn.studies.time_to_build.exhibits.svar import wide
from capdyn.studies.time_to_build.settings import Robustness, Var

_LAST, _FIRST = "Baseline: ordered last", "Ordered first"


def _pair(
    solid: tuple[str, pd.DataFrame], dashed: tuple[str, pd.DataFrame], time_unit: str = "Quarters"
) -> Figure:
    """Two sets of responses, with the band of the second."""
    lines = {name: wide(responses, "response") for name, responses in (solid, dashed)}
    lower, upper = wide(dashed[1], "lower"), wide(dashed[1], "upper")
    figure = response_panels(lines, SHOWN, len(lower), time_unit, columns=2)
    for axes, variable in zip(figure.axes, SHOWN, strict=True):
        band(axes, lower.index, lower[variable], upper[variable], colour=RED)
    return figure


def _case(variants: pd.DataFrame, variant: str, ordering: str = "last") -> pd.DataFrame:
    return variants[(variants["variant"] == variant) & (variants["ordering"] == ordering)]


def _orderings(variants: pd.DataFrame, variant: str, time_unit: str = "Quarters") -> Figure:
    return _pair((_LAST, _case(variants, variant)), (_FIRST, _case(variants, variant, "first")), time_unit)


def _band_note(settings: Var) -> str:
    return f"A shock of one s.d., with a {settings.coverage:.0%} bootstrap band for the dashed line."


def figure_10(variants: pd.DataFrame, settings: Var) -> Chart:
    return Chart(
        _orderings(variants, "levels"), "Figure 10: time to build ordered first", _band_note(settings)
    )


def figure_11(variants: pd.DataFrame, settings: Var) -> Chart:
    caption = f"Cumulated responses of a VAR in first differences, without a trend. {_band_note(settings)}"
    return Chart(_orderings(variants, "differences"), "Figure 11: first differences", caption)


def early_figure(variants: pd.DataFrame, settings: Var, robustness: Robustness) -> Chart:
    figure = _pair(
        ("Whole sample", _case(variants, "levels")), (f"To {robustness.early_end}", _case(variants, "early"))
    )
    caption = f"Section 7.3 reports this check without a figure. {_band_note(settings)}"
    return Chart(figure, "Section 7.3: the VAR without the Great Recession", caption, ["Section 7.3: sample"])


def monthly_figure(responses: pd.DataFrame, settings: Var, robustness: Robustness) -> Chart:
    figure = _orderings(responses.assign(variant="monthly"), "monthly", "Months")
    figure.axes[SHOWN.index("gdp")].set_title("Industrial production")
    figure.axes[SHOWN.index("investment")].set_title("Real new orders")
    caption = (
        f"Section 7.3 reports this check without a figure or a lag length; ours is {robustness.monthly_lags} "
        f"months. {_band_note(settings)}"
    )
    return Chart(figure, "Section 7.3: the monthly VAR", caption, ["Section 7.3: monthly"])


def figure_12(variants: pd.DataFrame, ends: pd.DataFrame, settings: Var, robustness: Robustness) -> Chart:
    lines = {
        _LAST: wide(_case(variants, "levels"), "response"),
        "Ends of the identified set": wide(ends, "lowest"),
    }
    figure = response_panels(lines, SHOWN, settings.horizon, columns=2)
    highest, lower, upper = (wide(ends, column) for column in ("highest", "lower_band", "upper_band"))
    for axes, variable in zip(figure.axes, SHOWN, strict=True):
        axes.plot(highest[variable], "--", color=RED)
        band(axes, lower.index, lower[variable], upper[variable], colour=BLUE)
    printed = Paper(STUDY, "Appendix E.2")["time to build on impact of one s.d., %"].value
    mark_printed(figure.axes[SHOWN.index("time_to_build")], [0], [printed])
    legend(figure)
    caption = (
        f"A shock of one s.d. On impact each other variable moves by at most "
        f"{robustness.elasticity_bound:.1%} of the move in time to build. The band is a "
        f"{settings.coverage:.0%} delta-method interval for the set."
    )
    return Chart(figure, "Figure 12: elasticity bounds", caption, ["Figure 12", "Appendix E.2"])


def summary_table(variants: pd.DataFrame, ends: pd.DataFrame, robustness: Robustness) -> Table:
    """Whether the falls stay significant, which is what the paper claims of each variant."""
    cases = {
        _LAST: _case(variants, "levels"),
        _FIRST: _case(variants, "levels", "first"),
        "First differences": _case(variants, "differences"),
        "First differences, ordered first": _case(variants, "differences", "first"),
        f"Sample to {robustness.early_end}": _case(variants, "early"),
        "Elasticity bounds, upper end": _upper_end(ends),
    }
    rows: dict[str, dict[str, object]] = {name: {} for name in cases}
    for name, responses in cases.items():
        for variable, lowest in troughs(responses).iterrows():
            rows[name][f"{label(str(variable))}, %"] = lowest["response"]
            rows[name][f"{label(str(variable))} significant"] = bool(lowest["significant"])
    caption = (
        "Not in the paper, which says that the falls stay significant. The lowest response in three years "
        "of a shock of one s.d., and whether the band lies below zero in any of those quarters."
    )
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Variant")
    return Table(frame, "Robustness of the VAR", caption, decimals=2)


def _upper_end(ends: pd.DataFrame) -> pd.DataFrame:
    return ends.rename(columns={"highest": "response", "upper_band": "upper"})


def _significant(exhibit: str, prefix: str, responses: pd.DataFrame, periods: int = 12) -> Finding:
    lowest = troughs(responses, periods)
    unsure = ", ".join(map(label, lowest.index[~lowest["significant"]]))
    return Finding(
        exhibit,
        f"{prefix}all three falls are significant",
        not unsure,
        unsure and f"Not significant: {unsure}.",
    )


def quarterly_findings(variants: pd.DataFrame, ends: pd.DataFrame) -> list[Finding]:
    last, first = (troughs(_case(variants, "levels", ordering))["response"] for ordering in ("last", "first"))
    depth = (first / last).mean()
    return [
        _significant("Figure 10", "", _case(variants, "levels", "first")),
        Finding(
            "Figure 10", "ordering first deepens the falls", depth > 1, f"On average by {depth - 1:.0%}."
        ),
        _significant("Figure 11", "", _case(variants, "differences")),
        _significant("Figure 12", "", _upper_end(ends)),
    ]


def monthly_findings(responses: pd.DataFrame) -> list[Finding]:
    return [_significant("Section 7.3", "monthly: ", responses[responses["ordering"] == "last"], 36)]

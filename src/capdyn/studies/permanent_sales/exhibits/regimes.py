"""The real rate and its regimes, under each timing of inflation."""

import pandas as pd

from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import BLUE, GREY, RED, legend, panels, shade_recessions, years
from capdyn.studies.permanent_sales.exhibits.scoring import TIMING_LABELS, paper, timed
from capdyn.studies.permanent_sales.parameters import PERCENT_A_YEAR, REGIMES

_COLUMNS = {
    "mean": "Mean",
    "mean_error": "Standard error",
    "sd": "S.d.",
    **{f"to_{regime}": f"To {regime}" for regime in REGIMES},
    "ergodic": "Ergodic share",
    "duration": "Mean stay, months",
}


def regime_figure(rate: pd.DataFrame, recessions: pd.Series | None) -> Chart:
    figure, axes_list = panels(4, columns=2, height=1.9)
    dates = years(rate.index)
    for top, bottom, timing in zip(axes_list[:2], axes_list[2:], TIMING_LABELS, strict=True):
        top.plot(dates, rate[f"rate_{timing}"], color=GREY, linewidth=0.6, label="Real rate")
        top.plot(
            dates, rate[f"expected_{timing}"], "-", color="k", linewidth=1, label="Regime mean, as believed"
        )
        top.set(title=f"Net of {timing} inflation", ylabel="Percent a year")
        for name, regime, colour in (("pi1", "low", BLUE), ("pi3", "high", RED)):
            belief = rate[f"{name}_{timing}"]
            bottom.plot(
                dates, belief, "-", color=colour, linewidth=0.9, label=f"Belief in the {regime} regime"
            )
        bottom.set_ylabel("Probability")
    for axes in axes_list:
        shade_recessions(axes, recessions)
    legend(figure, 2)
    caption = (
        "Not in the paper. The three-month bill rate less CPI inflation over the last or the next three "
        "months, with filtered probabilities. Grey bands are recessions."
    )
    return Chart(figure, "The real rate and its regimes", caption)


def regime_estimates(regimes: pd.DataFrame, starts: int) -> Table:
    searches = [
        f"With {timing} inflation {fit['reached']:.0f} of {starts} starts reach the best log likelihood, "
        f"{fit['loglike']:.1f}."
        for timing, fit in regimes.groupby(level=0, sort=False).first().iterrows()
    ]
    caption = "Rates are in percent a year. The paper does not say which three months' inflation it deducts."
    frame = regimes[list(_COLUMNS)]
    moves = paper("Equation (26)").like(frame, lambda row, to: timed(f"from {row[1]} {to}".replace("_", " ")))
    means = paper("Equation (27)").like(frame, lambda row, name: timed(f"{name} rate, {row[1]} regime, %"))
    return Table(
        frame.rename(index=TIMING_LABELS, columns=_COLUMNS).rename_axis(["Deducted", "Regime"]),
        "Equations (26) and (27): regimes of the real rate",
        " ".join([caption, *searches]),
        decimals=3,
        printed=moves + means,
        scored=["Equation (26)", "Equation (27)"],
    )


def findings(regimes: pd.DataFrame) -> list[Finding]:
    return [
        found._replace(quantity=timed(found.quantity, timing))
        for timing in regimes.index.unique(0)
        for found in _findings(regimes.loc[timing])
    ]


def _findings(fit: pd.DataFrame) -> list[Finding]:
    """Without standard errors: these are the paper's own series, so sampling explains no gap."""
    mean = fit["ergodic"] @ fit["mean"]
    return [
        *(
            Finding("Equation (26)", f"from {origin} to {target}", round(fit.loc[origin, f"to_{target}"], 6))
            for origin in REGIMES
            for target in REGIMES
        ),
        *(Finding("Equation (27)", f"mean rate, {name} regime, %", x) for name, x in fit["mean"].items()),
        Finding("Section III.C", "mean real rate, a month", mean / PERCENT_A_YEAR),
        Finding("Section III.C", "discount factor", 1 / (1 + mean / PERCENT_A_YEAR)),
        Finding("Section IV.A", "mean real rate, % a year", mean),
        Finding("Section V.A", "ergodic probability of the high regime", fit.loc["high", "ergodic"]),
    ]

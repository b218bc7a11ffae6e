"""The real rate and its regimes."""

import pandas as pd

from capdyn.reporting.results import Chart, Finding, Table
from capdyn.reporting.style import BLUE, GREY, RED, legend, panels, shade_recessions, years
from capdyn.studies.permanent_sales.parameters import PERCENT_A_YEAR, REGIMES

TIMINGS = {"past": "Past inflation", "future": "Future inflation"}
_COLUMNS = {
    "mean": "Mean",
    "mean_error": "Standard error",
    "sd": "S.d.",
    **{f"to_{regime}": f"To {regime}" for regime in REGIMES},
    "ergodic": "Ergodic share",
    "duration": "Mean stay, months",
}


def regime_figure(rate: pd.DataFrame, regimes: pd.DataFrame, recessions: pd.Series | None) -> Chart:
    timing = regimes.index[0][0]
    low, middle, high = regimes.loc[timing, "mean"]
    expected = middle + (low - middle) * rate["pi1"] + (high - middle) * rate["pi3"]
    figure, (top, *lower) = panels(3, columns=1, height=1.6)
    dates = years(rate.index)
    top.plot(dates, rate["rate"], color=GREY, linewidth=0.7, label="Real rate")
    top.plot(
        dates, expected, color=RED, linestyle="-", linewidth=1.1, label="Regime mean under the firm's beliefs"
    )
    top.set(title="Real three-month bill rate", ylabel="Percent a year")
    for axes, name, regime in zip(lower, ("pi1", "pi3"), ("low", "high"), strict=True):
        axes.plot(dates, rate[name], color=BLUE, linewidth=1.0)
        axes.set(title=f"Belief in the {regime} regime", ylabel="Probability")
    for axes in figure.axes:
        shade_recessions(axes, recessions)
    legend(figure)
    caption = (
        f"Not in the paper. The bill rate less {timing} CPI inflation over three months, with filtered "
        "probabilities. Grey bands are recessions."
    )
    return Chart(figure, "The real rate and its regimes", caption)


def regime_estimates(regimes: pd.DataFrame, starts: int) -> Table:
    searches = [
        f"With {timing} inflation {fit['reached']:.0f} of {starts} starts reach the best log likelihood, "
        f"{fit['loglike']:.1f}."
        for timing, fit in regimes.groupby(level=0, sort=False).first().iterrows()
    ]
    caption = "Rates are in percent a year. The paper does not say which three months' inflation it deducts."
    frame = (
        regimes[list(_COLUMNS)].rename(index=TIMINGS, columns=_COLUMNS).rename_axis(["Deducted", "Regime"])
    )
    return Table(
        frame, "Equations (26) and (27): regimes of the real rate", " ".join([caption, *searches]), decimals=3
    )


def findings(regimes: pd.DataFrame) -> list[Finding]:
    """Scored on the configured timing of inflation; the note gives the other's value."""
    (_, scored), (timing, other) = ((name, _numbers(regimes.loc[name])) for name in regimes.index.unique(0))
    return [
        Finding(*key, value, f"With {timing} inflation: {other[key]:.3g}.") for key, value in scored.items()
    ]


def _numbers(fit: pd.DataFrame) -> dict[tuple[str, str], float]:
    mean = fit["ergodic"] @ fit["mean"]
    return {
        **{
            ("Equation (26)", f"from {origin} to {target}"): round(fit.loc[origin, f"to_{target}"], 6)
            for origin in REGIMES
            for target in REGIMES
        },
        **{
            ("Equation (27)", f"mean rate, {regime} regime, %"): fit.loc[regime, "mean"] for regime in REGIMES
        },
        ("Section III.C", "mean real rate, a month"): mean / PERCENT_A_YEAR,
        ("Section III.C", "discount factor"): 1 / (1 + mean / PERCENT_A_YEAR),
        ("Section IV.A", "mean real rate, % a year"): mean,
        ("Section V.A", "ergodic probability of the high regime"): fit.loc["high", "ergodic"],
    }

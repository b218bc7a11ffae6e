"""The regimes of the real rate up to the latest month."""

import pandas as pd

from capdyn.comparisons.exhibits.common import Exhibits
from capdyn.comparisons.pandemic import PAPER, WITH, WITHOUT
from capdyn.comparisons.rate_regimes import Regimes
from capdyn.comparisons.settings import Pandemic
from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import BLUE, GREY, RED, legend, panels, shade_recessions, years
from capdyn.studies.permanent_sales.parameters import REGIMES

FIGURES = {"rate_regimes": "The real rate's regimes up to the latest month"}
TABLES = {"rate_regimes_values": "The regimes, sample by sample"}
_LINES = {WITHOUT: (BLUE, "-"), PAPER: (RED, ":")}
_COLUMNS = {
    "span": "Months",
    "mean": "Mean, %",
    "mean_error": "Its standard error",
    "sd": "S.d., %",
    "duration": "Mean stay, months",
    "share_after": "Share since the paper",
}


def exhibits(regimes: Regimes, pandemic: Pandemic, recessions: pd.Series | None) -> Exhibits:
    return {
        "rate_regimes": beliefs_figure(regimes, recessions),
        "rate_regimes_values": estimates_table(regimes.estimates, pandemic),
    }


def beliefs_figure(regimes: Regimes, recessions: pd.Series | None) -> Chart:
    beliefs, time = regimes.beliefs, years(regimes.beliefs.index)
    figure, (rate, *chances) = panels(3, columns=1, height=1.6)
    rate.plot(time, beliefs["rate"], "-", color=GREY, linewidth=0.7, label="Real rate")
    for mean in regimes.estimates.loc[WITHOUT, "mean"]:
        rate.axhline(mean, color=BLUE, linewidth=0.6, linestyle="-")
    rate.set(title="The real rate, and the regimes' means", ylabel="Percent a year")
    for axes, regime in zip(chances, (REGIMES[0], REGIMES[-1]), strict=True):
        for sample, (colour, style) in _LINES.items():
            axes.plot(time, beliefs[f"{sample}: {regime}"], style, color=colour, linewidth=0.9, label=sample)
        axes.set(title=f"Belief in the {regime} regime", ylabel="Probability")
    for axes in figure.axes:
        shade_recessions(axes, recessions)
    legend(figure)
    last = beliefs.iloc[-1][[f"{WITHOUT}: {regime}" for regime in REGIMES]].set_axis(REGIMES)
    caption = (
        "Filtered probabilities, from the estimates on the paper's sample and on the latest without the "
    )
    caption += (
        f"pandemic. In {beliefs.index[-1]} the {last.idxmax()} regime is the likeliest, at {last.max():.0%}."
    )
    if (after := regimes.estimates.loc[PAPER, "share_after"]).notna().all():
        caption += (
            f" Carried forward, the paper's sample puts {after.max():.0%} of the later months in the "
            f"{after.idxmax()} regime."
        )
    if len(gaps := beliefs.index[beliefs["rate"].isna()]):
        caption += (
            f" The filter steps over {len(gaps)} missing month{'s' * (len(gaps) > 1)}, the last {gaps[-1]}."
        )
    return Chart(figure, FIGURES["rate_regimes"], caption)


def estimates_table(estimates: pd.DataFrame, pandemic: Pandemic) -> Table:
    means = estimates["mean"]
    caption = (
        f"The low regime's mean goes from {means[PAPER, REGIMES[0]]:z.2f}% a year on the paper's sample to "
        f"{means[WITH, REGIMES[0]]:z.2f}% on the latest. Leaving out {pandemic.start} to {pandemic.end} "
        f"moves no mean by more than {(means[WITH] - means[WITHOUT]).abs().max():.2f}. All rows use the "
        "newest vintage."
    )
    frame = estimates[list(_COLUMNS)].rename(columns=_COLUMNS).rename_axis(["Sample", "Regime"])
    return Table(frame, TABLES["rate_regimes_values"], caption, decimals=2)

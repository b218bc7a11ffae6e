"""How much of the cycle matching shocks explain: the estimated models' answers beside the VAR's."""

from collections.abc import Sequence

import pandas as pd

from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import COLOURS, band, label, legend, panels
from capdyn.reporting.symbols import words
from capdyn.studies.time_to_build.experiments.shares import QUARTERS, STRENGTH, STRENGTH_PRIOR

SHOWN_YEARS = (1, 3, 5)
VARIABLES = {"output": "gdp", "consumption": "consumption", "investment": "investment"}  # and the VAR's names


def _named(model: str) -> str:
    return f"Model: {words(model)}"


def beside_the_var(models: Sequence[pd.DataFrame], var: pd.DataFrame) -> pd.DataFrame:
    var = var.replace({"variable": {theirs: ours for ours, theirs in VARIABLES.items()}}).assign(source="VAR")
    frame = pd.concat(
        [var, *(one.assign(source=one["source"].map(_named)) for one in models)], ignore_index=True
    )
    return frame[frame["variable"].isin(VARIABLES)]


def _caption(coverage: float) -> str:
    return (
        "Not in the paper. Percent of the forecast error variance of each level that matching shocks cause. "
        f"The VAR is on the newest data, with a {coverage:.0%} percentile band, which may miss a share near "
        f"zero. A model shows the posterior median and a {coverage:.0%} band, which takes every parameter "
        "without a prior as known."
    )


def shares_figure(shares: pd.DataFrame, coverage: float) -> Chart:
    figure, axes_list = panels(len(VARIABLES), height=2.8)
    colours = {source: COLOURS[n % len(COLOURS)] for n, source in enumerate(shares["source"].unique())}
    for axes, variable in zip(axes_list, VARIABLES, strict=True):
        for source, rows in shares[shares["variable"] == variable].groupby("source", sort=False):
            axes.plot(rows["period"] + 1, rows["share"], color=colours[source], label=source)
            band(axes, rows["period"] + 1, rows["lower"], rows["upper"], colour=colours[source])
        axes.set(
            title=label(variable), xlabel="Quarters ahead", ylabel="Percent", xticks=range(4, QUARTERS + 1, 4)
        )
        axes.set_yscale("symlog", linthresh=0.1, linscale=0.5)
        axes.set_yticks(ticks := [0, 0.1, 1, 10, 100], [f"{tick:g}" for tick in ticks])
        axes.minorticks_off()
        axes.set_ylim(0, 100)
    legend(figure)
    return Chart(
        figure,
        "Table II: beside models estimated by likelihood",
        f"{_caption(coverage)} The scale is logarithmic above 0.1.",
        scored=(),
    )


def shares_table(shares: pd.DataFrame, coverage: float) -> Table:
    cells = shares.assign(cell=[f"{r.share:.1f} [{r.lower:.1f}, {r.upper:.1f}]" for r in shares.itertuples()])
    columns = {4 * count - 1: f"{count} year{'s' * (count > 1)}" for count in SHOWN_YEARS}
    frame = cells.pivot_table("cell", ["variable", "source"], "period", aggfunc="first", sort=False)[
        list(columns)
    ]
    frame = frame.loc[list(VARIABLES)].rename(
        index={name: label(name) for name in VARIABLES}, columns=columns
    )
    frame = frame.rename_axis(index=["Variable", "Source"], columns=None)
    return Table(frame, "The share of matching shocks, beside the VAR's", _caption(coverage))


def strength_table(rows: pd.DataFrame) -> Table:
    columns = {"marginal": "Log marginal likelihood", STRENGTH: "Strength", "sd": "Its s.d."}
    columns |= {name: f"{label(name)} share, %" for name in VARIABLES if name in rows}
    frame = rows.set_index("source")[list(columns)].rename(index=label, columns=columns).rename_axis("Model")
    caption = (
        "Not in the paper. The first column is for the model as it is, and compares models with the same "
        "observables. For the others we multiply the effects of matching shocks on the aggregates by a free "
        f"number, the strength, with a normal prior of mean {STRENGTH_PRIOR.mean:g} and s.d. "
        f"{STRENGTH_PRIOR.sd:g}, and find the mode again. One is the model, and zero no effect. Shares are "
        "at five years. Whatever else lowers shipments raises the backlog ratio too, and counts as strength."
    )
    return Table(frame, "How strong the data want matching shocks to be", caption, decimals=2)

"""Aggregate investment, and production against sales, in the data and in the models."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from capdyn.comparisons.aggregates import TFP_MEASURES, Investment
from capdyn.comparisons.exhibits.common import Exhibits, look, name_of, nearest
from capdyn.comparisons.settings import Aggregates
from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import GREY, band, legend, panels, zero_line

_CYCLE = {
    "sd": "S.d., %",
    "relative_sd": "Over output's",
    "output_correlation": "Correlation with output",
    "autocorr": "Autocorrelation",
    "growth_autocorr": "Autocorrelation of growth",
}
_NINETY_PERCENT = 1.645
_RATIOS = {"same_span": "Both over n quarters", "equation_35": "Sales over n + 1 quarters"}
_ABSENT = {
    "accounts": "The national accounts have too few quarters in the sample.",
    "finished_goods": "The manufacturers' data have too few quarters in the sample.",
    "permanent_sales": "The baseline of permanent sales is inadmissible, and has no decision rule.",
}


def investment_exhibits(facts: Investment, lagged: pd.DataFrame, settings: Aggregates) -> Exhibits:
    """`lagged` holds the annual responses of the lagged-investment model's firms."""
    return {
        "investment_cycle": cycle_table(facts, settings),
        "productivity_response": response_figure(facts, lagged, settings),
    }


def cycle_table(facts: Investment, settings: Aggregates) -> Table:
    data, models = facts.cycles.loc[TFP_MEASURES[0]], facts.cycles.drop(index=list(TFP_MEASURES))
    frame = pd.concat([data.to_frame(f"Data, {facts.span}").T, models.rename(index=name_of)])
    caption = (
        f"Logs, HP-filtered at {settings.smoothing:g}; growth is not filtered. Nonresidential investment is "
        f"{data['relative_sd']:.2f} times as volatile as output "
        f"({nearest(models['relative_sd'], data['relative_sd'])}), and its growth has an autocorrelation of "
        f"{data['growth_autocorr']:.2f} ({nearest(models['growth_autocorr'], data['growth_autocorr'])}). "
        f"Each model runs to first order for {settings.simulated_quarters:,} quarters, with all its shocks. "
        "Lagged investment has no aggregate shock and permanent sales has no capital, so neither gives these."
    )
    return Table(
        frame.rename(columns=_CYCLE).rename_axis("Source"),
        "Aggregate investment's cycle",
        caption,
        decimals=2,
    )


def response_figure(facts: Investment, lagged: pd.DataFrame, settings: Aggregates) -> Chart:
    figure, (axes,) = panels()
    peaks = []
    for source, rows in facts.responses.groupby("source", sort=False):
        path = rows.set_index("quarter")["response"]
        axes.plot(path, **look(str(source)))
        if source in TFP_MEASURES:
            margin = _NINETY_PERCENT * rows["error"].to_numpy()
            band(axes, path.index, path - margin, path + margin, colour=GREY)
        if path.notna().any():
            peaks.append(
                f"{name_of(str(source)).removeprefix('Data: ')}, {path.max():.1f} in quarter {path.idxmax()}"
            )
        else:
            peaks.append(f"{name_of(str(source))}, none, for want of a shock to productivity")
    years = lagged["investment"].iloc[: settings.horizon // 4] / (lagged["tfp"].iloc[0] or np.nan)
    annual = look("lagged_investment")
    annual["label"] += ", annual"
    axes.plot(4 * np.arange(len(years)) + 1.5, years, marker="o", markersize=3, **annual)
    zero_line(axes)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="Quarters after impact", ylabel="Percent")
    legend(figure, 3)
    caption = (
        f"Local projections on the data ({facts.span}, with 90% bands) and on each model's simulation. "
        f"Peaks: {'; '.join(peaks)}. A model's shock is scaled to raise output by 1% at given inputs. "
        "Lagged investment has no aggregate shock: its line is the response of firms that are all "
        "surprised at once, at fixed prices. Permanent sales has no capital."
    )
    return Chart(figure, "Investment after a 1% surprise in productivity", caption)


def production_exhibits(ratios: pd.DataFrame) -> Exhibits:
    return {"variance_ratio": ratio_figure(ratios), "variance_ratio_values": ratio_table(ratios)}


def ratio_figure(ratios: pd.DataFrame) -> Chart:
    figure, axes_list = panels(len(_RATIOS), height=2.7)
    for axes, (column, title) in zip(axes_list, _RATIOS.items(), strict=True):
        for source, rows in ratios.groupby("source", sort=False):
            axes.plot(rows["quarters"], rows[column], **look(str(source)))
        axes.axhline(1, color=GREY, linewidth=0.6, linestyle="-", zorder=0)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(title=title, xlabel="n, quarters", ylabel="Variance, production over sales")
    legend(figure, 3)
    first = ratios[ratios["quarters"] == 1].set_index("source")
    is_data = first["span"] != ""
    findings = [
        f"{name_of(source)}, {row['span']}: {row['same_span']:.2f} over one quarter "
        f"({nearest(first.loc[~is_data, 'same_span'], row['same_span'])})."
        for source, row in first[is_data].iterrows()
    ]
    smoothers = (first["same_span"] < 1).sum(), (first["equation_35"] < 1).sum()
    caption = (
        f"Variances of log changes. {' '.join(findings)} Of the {len(first)} lines, {smoothers[0]} start "
        f"below one on the left and {smoothers[1]} on the right, which is Maccini, Moore and Schaller's "
        "equation (35): it gives n / (n + 1) even where production is sales and they follow a random walk. "
        + _without_a_line(ratios)
    )
    return Chart(figure, "Is production smoother than sales?", caption)


def ratio_table(ratios: pd.DataFrame) -> Table:
    horizons = sorted({1, 4, 8, ratios["quarters"].max()})
    wide = ratios.set_index(["source", "quarters"])
    blocks = {title: wide[column].unstack(sort=False)[horizons] for column, title in _RATIOS.items()}
    frame = pd.concat({title: block.rename(index=name_of) for title, block in blocks.items()})
    caption = f"Monthly series are averaged into quarters. {_without_a_line(ratios)}"
    frame = frame.add_prefix("n = ").rename_axis(["Changes", "Source"])
    return Table(frame, "The variance of production over that of sales", caption, decimals=2)


def _without_a_line(ratios: pd.DataFrame) -> str:
    reasons = [reason for source, reason in _ABSENT.items() if source not in set(ratios["source"])]
    return " ".join(
        ["Time to build and lagged investment have no inventories: production is sales.", *reasons]
    )

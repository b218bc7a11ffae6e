"""Whether any grid, sigma_x or resale price gives the printed Figure 3."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes

from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import BLACK, COLOURS, LINE_STYLES, panels
from capdyn.studies.time_to_build.experiments.printed_response import (
    CRITERION,
    FEATURES,
    TIMING,
    gives_figure_3,
    largest_miss,
)
from capdyn.studies.time_to_build.model.method_settings import Targets

HEADINGS = {
    "productivity_nodes": "x nodes",
    "capital_nodes": "k nodes",
    "resale_price": "Resale price",
    "positive_spikes": "Spikes up",
    "negative_spikes": "Spikes down",
    **dict(
        zip(FEATURES, ("I impact", "Y impact", "Y trough", "TFP trough", "Y trough quarter"), strict=True)
    ),
}
CHARTED = {
    FEATURES[0]: "Investment on impact",
    FEATURES[2]: "Output at its trough",
    TIMING: "Quarter of that trough",
}
UNITS = "Spike shares and responses to one more month to build are in percent."


def grid_table(grids: pd.DataFrame, printed: Mapping[str, float], targets: Targets) -> Table:
    frame = _shown(grids, printed)
    frame.insert(frame.columns.get_loc("Spikes down") + 1, "Spikes met", _spikes_met(grids, targets))
    caption = (
        f"Not in the paper. {gives_figure_3(grids, printed).sum()} of {len(grids)} grids give Figure 3. "
        "Each uses Reiter's method and a Tauchen chain; psi, xi_bar and the resale price are fitted to "
        f"hours and the spike shares, or as near as the search came. {CRITERION} {UNITS} At most "
        f"{grids['edge_share'].max():.1%} of firms are on the lowest node. {_failures(grids)}"
    )
    return Table(frame, "Figure 3 on coarse grids, recalibrated", caption.strip())


def parameter_table(cases: pd.DataFrame, printed: Mapping[str, float]) -> Table:
    frame, miss = _shown(cases, printed), largest_miss(cases, printed)
    frame["Note"] = ["fitted: nearest to Figure 3" if nearest else "" for nearest in miss == miss.min()]
    caption = (
        f"Not in the paper. {gives_figure_3(cases, printed).sum()} of {len(cases)} cases give Figure 3. "
        "Linear responses, all else as in the baseline. A case picked here is fitted, not a reproduction, "
        f"and need not meet the spike shares. {CRITERION} {UNITS} {_failures(cases)}"
    )
    return Table(frame, "Figure 3 at other values of sigma_x and the resale price", caption.strip())


def search_figure(
    grids: pd.DataFrame, cases: pd.DataFrame, printed: Mapping[str, float], targets: Targets
) -> Chart:
    figure, axes = panels(2 * len(CHARTED), len(CHARTED), height=2.8)
    top, bottom = axes[: len(CHARTED)], axes[len(CHARTED) :]
    _row(top, grids.assign(solid=_spikes_met(grids, targets)), "capital_nodes", "productivity_nodes", printed)
    _row(bottom, cases.assign(solid=True), "resale_price", "sigma_x", printed)
    for row, name in ((top, "Capital nodes"), (bottom, "Resale price")):
        for panel in row:
            panel.set_xlabel(name)
    above, below = top[0].get_legend_handles_labels(), bottom[0].get_legend_handles_labels()
    figure.legend(*above, title="Productivity nodes", loc="outside upper center", ncols=8)
    figure.legend(*below, title="sigma_x", loc="outside lower center", ncols=8)
    caption = (
        "Not in the paper. Responses to one more month to build. Above: collocation grids, each fitted "
        "to the spike shares; a hollow marker misses them. Below: the linear method, not recalibrated."
    )
    return Chart(figure, "How Figure 3 depends on the grid, sigma_x and the resale price", caption)


def _row(axes: list[Axes], cases: pd.DataFrame, across: str, by: str, printed: Mapping[str, float]) -> None:
    for panel, (feature, title) in zip(axes, CHARTED.items(), strict=True):
        for position, (value, line) in enumerate(cases.groupby(by)):
            colour, fills = (
                COLOURS[position],
                [COLOURS[position] if solid else "white" for solid in line["solid"]],
            )
            panel.plot(
                line[across], line[feature], color=colour, linestyle=LINE_STYLES[position], label=f"{value:g}"
            )
            panel.scatter(line[across], line[feature], 16, fills, edgecolors=colour, zorder=3)
        panel.axhline(printed[feature], color=BLACK, linewidth=0.9, linestyle="-", label="Paper")
        panel.set(title=title, ylabel="Quarters after impact" if feature == TIMING else "Percent")
        panel.margins(x=0.06)


def _spikes_met(cases: pd.DataFrame, targets: Targets) -> pd.Series:
    gaps = cases[["positive_spikes", "negative_spikes"]] - [targets.positive_spikes, targets.negative_spikes]
    return (gaps.abs() <= targets.spike_tolerance).all(axis=1)


def _shown(cases: pd.DataFrame, printed: Mapping[str, float]) -> pd.DataFrame:
    frame = cases.drop(columns=["failure", "edge_share"], errors="ignore").astype({TIMING: "Int64"})
    frame[["positive_spikes", "negative_spikes"]] *= 100
    frame["Largest miss, %"] = 100 * largest_miss(cases, printed)
    frame["Gives Figure 3"] = gives_figure_3(cases, printed)
    return frame.rename(columns=HEADINGS)


def _failures(cases: pd.DataFrame) -> str:
    reasons = [reason for reason in cases["failure"] if reason]
    return f"{len(reasons)} could not be solved; the first: {reasons[0]}" if reasons else ""

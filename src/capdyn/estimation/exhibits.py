"""The tables, figures and checks that every estimated model gets."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from capdyn.config.likelihood import Comparison
from capdyn.estimation.comparison import VARIANT
from capdyn.estimation.fit import LEAST_SIZE, MOST_R_HAT, Fit
from capdyn.estimation.likelihood import BEFORE, ERROR, History
from capdyn.estimation.marginal import Marginal
from capdyn.reporting.results import Chart, Check, Table
from capdyn.reporting.style import (
    BLACK,
    BLUE,
    COLOURS,
    GREY,
    RED,
    band,
    label,
    legend,
    panels,
    years,
    zero_line,
)

PERIODS = 21  # of responses
_HORIZONS = (1, 4, 20, None)
_MOST_RESPONSES = 12
_GAP = "Log marginal likelihood, less the best"
_HEADINGS = {
    "p5": "5%",
    "p95": "95%",
    "r_hat": "R-hat",
    "ess": "Effective size",
    "sd": "S.d.",
    "flag": "Note",
}


def parameters_table(fit: Fit, model: str, description: str = "") -> Table:
    likelihood, marginal = fit.posterior.likelihood, fit.marginal_likelihood
    data, shocks = likelihood.data, fit.posterior.solve(fit.mode.values).shocks
    errors = [name for name, one in likelihood.observables.items() if one.error != 0]
    counts = ", ".join(f"{name} ({count})" for name, count in data.count().items())
    frame = fit.table.drop(columns=["prior_mean", "ess_tail"]).round({"ess": 0}).astype({"ess": int})
    frame["r_hat"] = frame["r_hat"].map("{:.3f}".format)
    caption = (
        f"{description} Not in the paper. Observations from {data.index[0]} to {data.index[-1]}: {counts}. "
        f"Shocks: {', '.join(shocks)}. Measurement errors: {', '.join(errors) or 'none'}. Priors are given "
        f"by mean and s.d., and a uniform one by its ends. {len(fit.chains)} chains of "
        f"{len(fit.chains[0].scores):,} draws. The log likelihood at the mode is "
        f"{fit.mode.log_likelihood:.2f}. The log marginal likelihood is {marginal.value:.2f} (s.e. "
        f"{marginal.error:.2f}) by bridge sampling, and {fit.mode.laplace:.2f} by Laplace's method."
    )
    frame = frame.rename(columns=lambda name: _HEADINGS.get(name, label(name))).rename_axis("Parameter")
    return Table(frame, f"Priors and posterior ({model})", caption.strip())


def variance_table(fit: Fit, model: str) -> Table:
    columns = {}
    for horizon in _HORIZONS:
        shares = 100 * fit.variance_shares(horizon)
        cells = [f"{row.median:.1f} [{row.lower:.1f}, {row.upper:.1f}]" for row in shares.itertuples()]
        columns[f"{horizon} ahead" if horizon else "Variance"] = pd.Series(cells, shares.index)
    frame = (
        pd.DataFrame(columns)[shares["upper"] > 0].rename(index=label).rename_axis(["Observable", "Source"])
    )
    caption = (
        "Percent of each observable's forecast error so many periods ahead, and of its whole variance: the "
        f"posterior median, and a 90% interval from {len(fit.thinned())} draws."
    )
    return Table(frame, f"Variance decomposition ({model})", caption)


def densities_figure(fit: Fit, model: str) -> Chart:
    figure, axes_list = panels(len(fit.posterior.priors), height=1.5)
    for axes, (name, prior) in zip(axes_list, fit.posterior.priors.items(), strict=True):
        draws = fit.draws[name].to_numpy()
        low, high = np.quantile(draws, [0.001, 0.995])
        heights, *_ = axes.hist(
            draws, 35, range=(low, high), density=True, color=BLUE, alpha=0.45, label="Posterior"
        )
        grid = np.linspace(min(low, prior.value(-1.0)), max(high, prior.value(0.5)), 200)
        before, top = np.exp([prior.log_density(x) for x in grid]), np.max(heights)
        axes.plot(grid, before, "--", color=GREY, label="Prior")
        axes.axvline(fit.mode.values[name], color=RED, linewidth=1, linestyle="-", label="Mode")
        axes.set(title=name, yticks=[], ylim=(0, 1.1 * np.clip(before.max(), top, 2 * top)))
        axes.title.set_fontsize(8.5)
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.spines["left"].set_visible(False)
    legend(figure)
    return Chart(
        figure, f"Prior and posterior densities ({model})", "The mode is that of all parameters jointly."
    )


def responses_figure(
    fit: Fit, bands: pd.DataFrame, headline: Sequence[str], model: str, annual: bool
) -> Chart:
    observed = [one.variable or name for name, one in fit.posterior.likelihood.observables.items()]
    solved = fit.posterior.solve(fit.mode.values)
    variables = [name for name in dict.fromkeys([*observed, *headline]) if name in solved.variables]
    variables = variables[: max(_MOST_RESPONSES // len(solved.shocks), len(set(observed)))]
    columns = 3 if len(solved.shocks) == 1 or len(variables) % 3 == 0 else min(len(variables), 4)
    figure, axes_list = panels(len(variables) * len(solved.shocks), columns)
    pairs = [(shock, variable) for shock in solved.shocks for variable in variables]
    for axes, (shock, variable) in zip(axes_list, pairs, strict=True):
        rows = bands.xs(shock).xs(variable)
        band(axes, rows.index, rows["lower"], rows["upper"], "90% band")
        axes.plot(rows["median"], label="Posterior median")
        axes.plot(rows["mode"], label="At the mode", linewidth=1)
        zero_line(axes)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        title = label(variable) + f"\nto {label(shock).lower()}" * (len(solved.shocks) > 1)
        axes.set(title=title, xlabel=f"{'Years' if annual else 'Quarters'} after impact", ylabel="Percent")
        axes.title.set_fontsize(9.5 if columns < 4 else 8)
    legend(figure)
    caption = f"To one s.d. of {' or '.join(solved.shocks)}, to first order. The bands are pointwise."
    return Chart(figure, f"Estimated responses ({model})", caption)


def history_figure(history: History, model: str) -> Chart:
    figure, axes_list = panels(len(history.observed_parts), 1, 1.6)
    for axes, (name, parts) in zip(axes_list, history.observed_parts.items(), strict=True):
        dates, above, below = years(parts.index), np.zeros(len(parts)), np.zeros(len(parts))
        for position, (source, part) in enumerate(parts.fillna(0).items()):
            colour = {BEFORE: "#8C6D31", ERROR: "0.75"}.get(str(source), COLOURS[position % len(COLOURS)])
            for edge, side in ((above, part.clip(lower=0)), (below, part.clip(upper=0))):
                axes.fill_between(
                    dates, edge, edge + side, step="mid", fc=colour, lw=0, label=label(str(source))
                )
                edge += side.to_numpy()
        axes.plot(dates, parts.sum(axis=1, skipna=False), "-", color=BLACK, linewidth=0.6, label="Data")
        axes.set(title=label(name), ylabel="Less its mean")
    legend(figure, 5)
    caption = "Each observable as the sum of its smoothed parts, at the mode. A gap shows the model's alone."
    return Chart(figure, f"Historical decomposition ({model})", caption)


def comparison_table(rows: pd.DataFrame, how: Comparison, model: str) -> Table:
    ranked = rows.sort_values("log_marginal", ascending=False).set_index(list(how.values) or VARIANT)
    frame = ranked.assign(effective=ranked["effective"].round().astype(int)).set_axis(
        ["Log marginal likelihood", "S.e.", "Probability", "Effective draws", "Peaks", "Note"], axis=1
    )
    caption = (
        "Each case is estimated anew under the same priors, and integrated by importance sampling round its "
        "peaks. The probabilities take all cases to be equally likely beforehand, and one of them to be true."
    )
    frame = frame if frame["Note"].any() else frame.drop(columns="Note")
    if how.variants:
        held = [", ".join(f"{key} = {x}" for key, x in how.variants[name].items()) for name in frame.index]
        frame = frame.assign(Holds=held).rename(label).rename_axis("Variant")
    return Table(frame, f"Marginal likelihoods by {_compared(how)} ({model})", caption, decimals=2)


def _compared(how: Comparison) -> str:
    return " and ".join(how.values) or VARIANT


def odds_figure(rows: pd.DataFrame, how: Comparison, model: str) -> Chart:
    gaps = rows.assign(gap=rows["log_marginal"] - rows["log_marginal"].max())
    caption = (
        "A gap of 3 is odds of 20 to 1, and one of 5 is 150 to 1. The largest Monte Carlo standard error is "
        f"{rows['error'].max():.2f}."
    )
    figure = _variants_figure(gaps) if how.variants else _values_figure(gaps, *how.values)
    return Chart(figure, f"Which {_compared(how)} the data prefer ({model})", caption)


def _variants_figure(gaps: pd.DataFrame) -> Figure:
    figure, (axes,) = panels(height=0.5 + 0.24 * len(gaps))
    bars = axes.barh(gaps[VARIANT].map(label), gaps["gap"], 0.6, color=BLUE)
    axes.bar_label(bars, fmt="{:z.1f}", padding=3)
    axes.set(xlabel=_GAP, xmargin=0.1, ylim=(len(gaps) - 0.5, -0.5))
    return figure


def _values_figure(gaps: pd.DataFrame, first: str, *rest: str) -> Figure:
    """The first setting runs along the axis, and each combination of the others is a line."""
    figure, (axes,), others = *panels(), list(rest)
    for values, line in gaps.groupby(others, sort=False) if others else [((), gaps)]:
        name = ", ".join(f"{key} = {value}" for key, value in zip(others, values, strict=True))
        axes.plot(line[first].to_numpy(), line["gap"], marker="o", markersize=4, label=name or None)
    axes.set(xlabel=first, ylabel=_GAP, xmargin=0.05)
    if others:
        legend(figure, 5)
    return figure


def checks(fit: Fit, model: str) -> list[Check]:
    table = fit.table
    return [
        Check(f"{model}, largest R-hat", table["r_hat"].max(), MOST_R_HAT),
        Check(
            f"{model}, {LEAST_SIZE} over the smallest effective size", LEAST_SIZE / table["ess"].min(), 1.0
        ),
        Check(f"{model}, s.e. of the log marginal likelihood", fit.marginal_likelihood.error, 0.1),
    ]


def comparison_checks(rows: pd.DataFrame, own: int | None, bridged: Marginal, model: str) -> list[Check]:
    found = [Check(f"{model}, largest s.e. of a compared log marginal likelihood", rows["error"].max(), 0.3)]
    if own is not None:
        gap = abs(rows["log_marginal"][own] - bridged.value) / np.hypot(rows["error"][own], bridged.error)
        found.append(Check(f"{model}, importance against bridge sampling, in standard errors", gap, 3.0))
    return found

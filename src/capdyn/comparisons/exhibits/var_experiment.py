"""What the VAR finds in the model's data, beside the truth."""

import pandas as pd
from matplotlib.ticker import MaxNLocator

from capdyn.comparisons.exhibits.common import Exhibits
from capdyn.comparisons.settings import VarExperiment
from capdyn.comparisons.var_experiment import PAIRS, SHOWN, Experiment
from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import BLACK, BLUE, RED, band, label, legend, panels, zero_line

FIGURES = {
    "five_variables": "The VAR against the truth: five variables, measured with error",
    "two_variables": "The VAR against the truth: two variables at a time, measured exactly",
}
TABLES = {"var_errors": "What the VAR finds for output, by design"}
_ORDERINGS = {"last": "ordered last, as in the paper", "first": "ordered first"}
_YEAR = 4


def exhibits(experiment: Experiment, settings: VarExperiment, coverage: float) -> Exhibits:
    designs = {
        "five_variables": (
            settings.noise,
            "Two shocks cannot move five variables independently, so output, investment, consumption and "
            f"labour productivity get errors of {settings.noise:g} times their one-quarter surprise.",
        ),
        "two_variables": (PAIRS, "Each VAR has time to build and one other variable, as many as the shocks."),
    }
    made: Exhibits = {
        name: response_figure(experiment, settings, coverage, FIGURES[name], *design)
        for name, design in designs.items()
    }
    return made | {"var_errors": error_table(experiment, settings, coverage)}


def response_figure(
    experiment: Experiment, settings: VarExperiment, coverage: float, title: str, noise: float, design: str
) -> Chart:
    figure, axes_list = panels(len(_ORDERINGS) * len(SHOWN))
    responses = experiment.responses[experiment.responses["noise"] == noise]
    paths = dict(list(responses.set_index("period").groupby(["sample", "ordering", "variable"])))
    for position, axes in enumerate(axes_list):
        row, column = divmod(position, len(SHOWN))
        ordering, variable = list(_ORDERINGS)[row], SHOWN[column]
        if row:
            axes.sharey(axes_list[column])
            axes.autoscale()
        short, long = (paths[sample, ordering, variable] for sample in ("short", "long"))
        axes.plot(experiment.truth[variable], "-", color=BLACK, label="Truth")
        axes.plot(short["median"], "--", color=BLUE, label=f"{settings.quarters} quarters, median")
        band(axes, short.index, short["lower"], short["upper"], f"{coverage:.0%} of samples")
        axes.plot(long["median"], "-.", color=RED, label=f"{settings.long_quarters:,} quarters")
        zero_line(axes)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.set(
            title=f"{label(variable)}, ordered {ordering}", xlabel="Quarters after impact", ylabel="Percent"
        )
    legend(figure)
    truth, findings = experiment.truth["output"], []
    for ordering, words in _ORDERINGS.items():
        short, long = (paths[sample, ordering, "output"] for sample in ("short", "long"))
        findings.append(
            f"With time to build {words}, the long sample gives {long.at[0, 'median']:z.2f}% and "
            f"{long.at[_YEAR, 'median']:z.2f}%, and {coverage:.0%} of short samples put the second between "
            f"{short.at[_YEAR, 'lower']:z.2f}% and {short.at[_YEAR, 'upper']:z.2f}%."
        )
    caption = (
        f"Responses to one more month to build, over {settings.repetitions:,} samples of Meier's model and "
        f"one long one. {design} Output truly moves by {truth[0]:z.2f}% on impact and {truth[_YEAR]:z.2f}% "
        f"after a year. {' '.join(findings)}"
    )
    return Chart(figure, title, caption)


def error_table(experiment: Experiment, settings: VarExperiment, coverage: float) -> Table:
    keys, truth = ["ordering", "sample", "noise"], experiment.truth["output"]
    shares = experiment.shares.query("variable == 'output'").set_index(keys).sort_index()
    true_share = experiment.true_shares["output"]
    quarters = {"short": settings.quarters, "long": settings.long_quarters}
    rows = [("Truth", "", "", truth[0], truth[_YEAR], 0.0, true_share, None)]
    output = experiment.responses.query("variable == 'output'").set_index("period")
    for ordering in _ORDERINGS:
        for (sample, noise), path in output[output["ordering"] == ordering].groupby(keys[1:], sort=False):
            share, median = shares.loc[ordering, sample, noise], path["median"]
            design = "Two" if noise == PAIRS else f"Five, error {noise:g}"
            upper = share["upper"] if sample == "short" else None
            found = median[0], median[_YEAR], ((median - truth) ** 2).mean() ** 0.5, share["median"], upper
            rows.append((f"Ordered {ordering}", design, f"{quarters[sample]:,}", *found))
    columns = ["Time to build", "Variables", "Quarters", "Impact, %", "After a year, %", "R.m.s. error"]
    frame = pd.DataFrame(rows, columns=[*columns, "Variance share, %", "Its upper end"])
    paper = shares.loc["last", "short", settings.noise]
    caption = (
        "Medians over samples. The error is that of the median response, over all quarters; the share is "
        f"that of output's variance at three years, with the upper end of {coverage:.0%} of short samples. "
        f"The true share is {true_share:.1f}%. Five variables ordered as in the paper give "
        f"{paper['median']:.1f}%, with an upper end of {paper['upper']:.1f}%."
    )
    return Table(frame.set_index(columns[:3]), TABLES["var_errors"], caption, decimals=2)

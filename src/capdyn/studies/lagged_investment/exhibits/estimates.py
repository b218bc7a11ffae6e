"""Table 3 and what stands behind it: the fit, identification, and the recovery of planted parameters.

Frames hold all the variants of the estimation, told apart by their column `variant`.
"""

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator

from capdyn.reporting.results import Chart, Check, Finding, Table
from capdyn.reporting.style import label, legend, panels
from capdyn.solvers.smm.problem import WEAK_SHARE
from capdyn.solvers.smm.search import CLEARANCE
from capdyn.studies.lagged_investment.exhibits.labels import (
    ERROR,
    moment_label,
    paper,
    printed_with_errors,
    with_error,
)
from capdyn.studies.lagged_investment.parameters import Parameters
from capdyn.studies.lagged_investment.settings import AS_SET, ESTIMATED, MAIN, RIGID, Estimation, Variant

_WEAK = f"Weak means a standard error above {WEAK_SHARE:.0%} of the range searched."
_RIGID_XI, _CURVATURE = "omega = 0, xi", "second derivative of the adjustment cost"
_NEAR = 0.15  # of the range searched; less than CLEARANCE, so that no parameter passes at its start


def table_3(
    estimates: pd.DataFrame, tests: pd.DataFrame, p: Parameters, settings: Estimation, own: bool
) -> Table:
    columns = {label(AS_SET): {name: f"{getattr(p, name):g}" for name in ESTIMATED}}
    for name, variant in ({AS_SET: Variant(fixed=settings.variants[MAIN].fixed)} | settings.variants).items():
        if variant.planted or name not in set(tests["variant"]):
            continue
        cells = {key: f"{value:g} (fixed)" for key, value in variant.fixed.items()}
        for row in estimates[estimates["variant"] == name].itertuples():
            marks = "*" * bool(row.weak) + " b" * bool(row.at_bound)
            cells[row.parameter] = (
                with_error(row.estimate, row.std_error, 1 if row.estimate > 20 else 4) + marks
            )
        test = tests.set_index("variant").loc[name]
        columns[label(name)] = cells | {"criterion": f"{test['criterion']:.2f}"}
        if name != AS_SET:
            columns[label(name)] |= {
                "J statistic": f"{test['j_statistic']:.2f}",
                "degrees of freedom": f"{test['degrees']:.0f}",
                "p value": with_error(test["pvalue"], np.nan, 3),
            }
    targets = (
        "the panel's moments, with their bootstrap covariance"
        if own
        else "Table 1's printed moments, taken as uncorrelated since only their standard errors are printed"
    )
    caption = (
        f"The targets are {targets}. Standard errors are in brackets; they are not divided by the number of "
        "firms again. A star marks a weakly identified parameter, and b one at a bound, whose error is "
        f"unreliable. {_WEAK} The first column is not searched over. With no degrees of freedom, J above "
        "zero means that the model cannot reach the targets; the moments' derivatives are then singular, "
        "and all errors large."
    )
    frame = pd.DataFrame(columns).fillna("").rename_axis("Parameter")
    printed = printed_with_errors("Table 3", frame, lambda name, column: name * (column == label(MAIN)))
    printed.loc["xi", label(RIGID)] = paper("Section 4.1")[_RIGID_XI].text
    scored = ["Table 3", f"Section 4.1: {_RIGID_XI}", f"Section 4.1: {_CURVATURE}"]
    return Table(frame, "Table 3: estimates by simulated moments", caption, printed=printed, scored=scored)


def fit_table(moments: pd.DataFrame, settings: Estimation) -> Table:
    real = moments[
        ~moments["variant"].isin([name for name, variant in settings.variants.items() if variant.planted])
    ]
    frame = real.groupby("moment", sort=False)[["target", "std_error"]].first()
    frame = frame.set_axis(["Data", "Standard error"], axis=1)
    for name, rows in real.groupby("variant", sort=False):
        cells = {
            row.moment: (f"{row.fitted:z.3f}" if row.targeted else f"({row.fitted:z.3f})")
            + "*" * (abs(row.t) > 2)
            for row in rows.itertuples()
        }
        frame[label(name)] = pd.Series(cells)
    printed = paper("Table 1").like(
        frame, lambda name, column: f"model, {moment_label(name)}" * (column == label(AS_SET))
    )
    caption = (
        "A moment in brackets is not a target of that variant, and a star marks one over two standard errors "
        "from the data. Low and high are subsamples in the data and regimes in the model. Standard errors "
        "include the noise of simulation. The printed values are Table 1's model columns."
    )
    frame = frame.rename(index=moment_label).rename_axis("Moment")
    return Table(frame, "Table 3: the fit of the estimates", caption, decimals=3, printed=printed, scored=())


def recovery(estimates: pd.DataFrame, histories: pd.DataFrame, settings: Estimation) -> pd.DataFrame:
    """The planted variants' estimates, with the truth and the start that led to the best fit.

    Of the variant's `starts`, `reached` end with every parameter within its `tolerance` of the truth.
    """
    parts = []
    for name, variant in settings.variants.items():
        if variant.planted:
            tried = histories[histories["variant"] == name].reset_index(drop=True)
            start = tried[tried["start"] == tried["start"].iloc[tried["criterion"].argmin()]].iloc[0]
            rows = estimates[estimates["variant"] == name]
            names = rows["parameter"]
            planted = names.map(variant.planted)
            tolerance = np.fmin(
                rows["std_error"], _NEAR * names.map(lambda key: np.ptp(settings.bounds[key]))
            )
            ends = tried.loc[tried.groupby("start")["criterion"].idxmin(), list(names)].to_numpy()
            reached = (np.abs(ends - planted.to_numpy()) <= tolerance.to_numpy()).all(axis=1)
            firsts = tried.groupby("start")[list(names)].first().to_numpy()
            counts = {
                "starts": len(reached),
                "reached": reached.sum(),
                "passed_at_start": (np.abs(firsts - planted.to_numpy()) <= tolerance.to_numpy()).sum(axis=0),
                "solves": len(tried) / len(reached),
            }
            parts.append(rows.assign(planted=planted, start=names.map(start), tolerance=tolerance, **counts))
    frame = pd.concat(parts, ignore_index=True)
    return frame.assign(miss=(frame["estimate"] - frame["planted"]) / frame["std_error"])


def recovery_table(recovered: pd.DataFrame) -> Table:
    names = {
        "variant": "Variant",
        "parameter": "Parameter",
        "start": "Start",
        "planted": "Planted",
        "estimate": "Estimate",
        "tolerance": "Tolerance",
        "miss": "Miss, in errors",
        "std_error": "Standard error",
        "std_error_alone": "Error if the others were known",
        "weak": "Weak",
    }
    starts, reached = _count_starts(recovered)
    caption = (
        "Appendix 6.4 describes this test without numbers. The targets are the model's own moments, from a "
        "larger panel with other random draws. Standard errors are those that the real targets' precision "
        f"would give. {_WEAK} The tolerance is one standard error or {_NEAR:.0%} of the range, whichever is "
        f"less, and every parameter starts at least {CLEARANCE:.0%} of its range away. Of {starts} starts, "
        f"{reached} end with all parameters within it, after {recovered['solves'].mean():.0f} solutions of "
        "the model on average; the best is shown."
    )
    frame = recovered[list(names)].rename(columns=names).set_index(["Variant", "Parameter"])
    return Table(frame, "Planted parameters recovered from a distant start", caption)


def _count_starts(recovered: pd.DataFrame) -> tuple[int, int]:
    starts, reached = recovered.groupby("variant")[["starts", "reached"]].first().sum()
    return starts, reached


def search_figure(histories: pd.DataFrame) -> Chart:
    variants = histories.groupby("variant", sort=False)
    figure, axes_list = panels(variants.ngroups, columns=2)
    for axes, (name, rows) in zip(axes_list, variants, strict=True):
        for start, path in rows.groupby("start"):
            best = path["criterion"].cummin().to_numpy()
            annealed = int((path["stage"] == "annealing").sum())
            text = f"Start {start + 1}" if start < 7 else None
            axes.plot(
                np.arange(len(best)) + 1,
                best,
                label=text,
                marker="o" if annealed > 1 else None,
                markersize=3.5,
                markevery=[annealed - 1],
            )
        axes.set(
            title=label(name), xlabel="Evaluations of the model", ylabel="Best criterion so far", yscale="log"
        )
        axes.yaxis.set_major_locator(
            LogLocator(subs=(1, 3) if rows["criterion"].min() > 1 else (1,), numticks=12)
        )
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("")
    legend(figure)
    caption = "Not in the paper. A flat stretch is a descent that found no lower minimum."
    if (histories["stage"] == "annealing").sum() > histories.groupby(["variant", "start"]).ngroups:
        caption += " A dot marks where annealing ends and least squares begins."
    return Chart(figure, "The searches", caption)


def sensitivity_figure(sensitivity: pd.DataFrame) -> Chart:
    shown = AS_SET if (sensitivity["variant"] == AS_SET).any() else MAIN
    rows = sensitivity[sensitivity["variant"] == shown]
    table = rows.pivot(index="parameter", columns="moment", values="value")
    table = table.loc[rows["parameter"].unique(), rows["moment"].unique()]
    figure, (axes,) = panels(1, height=4.0)
    image = axes.imshow(table, cmap="RdBu_r", vmin=-1, vmax=1, aspect="auto")
    for (row, column), value in np.ndenumerate(table.to_numpy()):
        colour = "white" if abs(value) > 0.6 else "black"
        axes.text(column, row, f"{value:z.2f}", ha="center", va="center", fontsize=7.5, color=colour)
    axes.set_xticks(range(table.shape[1]), [moment_label(name) for name in table], rotation=35, ha="right")
    axes.set_yticks(range(len(table)), list(table.index))
    figure.colorbar(image, label="Standard errors of the parameter", ticks=[-1, 0, 1])
    caption = (
        "Not in the paper. How far each estimate moves when one target rises by its standard error (Andrews, "
        f"Gentzkow and Shapiro, 2017), at the {shown if shown == AS_SET else 'estimates'}. "
        "Rows that look alike belong to parameters that the moments cannot tell apart."
    )
    return Chart(figure, "Which moments drive which estimates", caption)


def findings(estimates: pd.DataFrame, p: Parameters, firms: int) -> list[Finding]:
    """The paper's estimates and ours share their targets, and so their sampling error, which is left out."""
    fitted = "fitted: the model's settings were chosen to fit Table 1. " * bool(p.fitted_readings)
    main, rigid, given = (
        estimates[estimates["variant"] == name].set_index("parameter").reindex(ESTIMATED)
        for name in (MAIN, RIGID, AS_SET)
    )

    def estimate(exhibit: str, quantity: str, row: pd.Series) -> Finding:
        note = f"{fitted}Our standard error is {row['std_error']:.2g}."
        return Finding(exhibit, quantity, row["estimate"], note)

    def error(name: str, value: float) -> Finding:
        note = f"At the {AS_SET}. Divided again by n, as in the paper: {value / firms**0.5:.2g}."
        return Finding("Table 3", name + ERROR, value, note)

    return [
        *(estimate("Table 3", name, row) for name, row in main.iterrows()),
        *(error(name, value) for name, value in given["std_error"].items()),
        Finding("Section 4.1", _CURVATURE, 2 * main.loc["xi", "estimate"], "It is twice Table 3's xi."),
        estimate("Section 4.1", _RIGID_XI, rigid.loc["xi"]),
    ]


def checks(histories: pd.DataFrame, recovered: pd.DataFrame | None) -> list[Check]:
    """A rise of one in the criterion is what moving a parameter by its standard error costs."""
    found = []
    for name, rows in histories.groupby("variant", sort=False):
        best = np.sort(rows.groupby("start")["criterion"].min())
        if len(best) > 1:
            found.append(
                Check(f"{name}: criterion of the second-best start, above the best", best[1] - best[0], 1)
            )
    if recovered is not None:
        misses = (recovered["estimate"] - recovered["planted"]).abs() / recovered["tolerance"]
        starts, reached = _count_starts(recovered)
        found += [
            Check("planted parameters: largest miss, in tolerances", misses.max(), 1),
            Check("planted parameters: those that pass at a start", recovered["passed_at_start"].sum(), 0),
            Check("planted parameters: share of starts that miss one", (starts - reached) / starts, 0.1),
        ]
    return found

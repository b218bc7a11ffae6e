"""Figures D.1 and E.1, and the tables of moments and errors."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import label, legend, mark_printed, panels, zero_line
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_produce.experiments.comparisons import BEST
from capdyn.studies.time_to_produce.experiments.policies import SLICED
from capdyn.studies.time_to_produce.model import benchmarks
from capdyn.studies.time_to_produce.model.benchmarks import BUILD, MAIN, PRODUCE, RBC
from capdyn.studies.time_to_produce.parameters import METHODS, Parameters

Solutions = Mapping[str, Solution]
_SHOWN_QUARTERS = 16
_IN_FIGURE_E1 = ("capital", "inventories", "output", "projects", "investment", "consumption")
_OF_RETURNS = ("risk_free", "return", "premium", "sharpe")
_BY_METHOD = (
    "consumption_growth_sd",
    "investment_growth_sd",
    "capital_above_steady_state",
    "risk_free_mean",
    "dividend_premium",
    "dividend_return_sd",
    "sharpe_ratio",
)
_WORDS = {
    "risk_free_mean": "Mean risk-free rate",
    "risk_free_sd": "Risk-free rate s.d.",
    "euler_error_max": "Largest Euler error",
    "euler_error_mean": "Mean Euler error",
    "pricing_error_max": "Largest pricing error",
    "pricing_error_mean": "Mean pricing error",
    "price_identity_error_max": "Stock price against its assets, largest gap",
    "wealth_identity_error_max": "Consumption claim against its closed form, largest gap",
    "investment_dividend_return_corr": "Correlation of investment and dividend returns",
}


def figure_d1(slices: pd.DataFrame) -> Chart:
    rows = slices[slices["expansion"] == "levels"]
    shown = [name for name in SLICED if rows[name].notna().any()]
    figure, axes_list = panels(len(shown))
    for letter, axes, name in zip("abcde", axes_list, shown, strict=False):
        for method, line in rows.groupby("method", sort=False):
            axes.plot(100 * line["capital"], 100 * line[name], label=METHODS[str(method)])
        axes.set(title=f"({letter}) {label(name)}", xlabel="Capital, % of steady state")
        axes.set_ylabel("% of steady state")
    legend(figure)
    caption = (
        "Perturbations in levels, as K(t) moves and every other state stays at its steady state. Earlier "
        "capital stays put too, so with time to produce most of this range is far from any simulated state. "
        "The paper prints no value; it has consumption and utility fall at second order."
    )
    return Chart(figure, "Figure D.1: policy and value functions", caption, ["Section C"])


def figure_e1(economies: Solutions, main: Parameters) -> Chart:
    shown = [name for name in _IN_FIGURE_E1 if name in economies[MAIN].irf]
    figure, axes_list = panels(len(shown))
    for letter, axes, variable in zip("abcdef", axes_list, shown, strict=False):
        for name in (MAIN, RBC, BUILD, PRODUCE):
            path = np.asarray(economies[name].irf.get(variable, []))[:_SHOWN_QUARTERS]
            axes.plot(np.arange(1, len(path) + 1), path, label=_describe(name, main))
        if variable == "capital":
            zero_line(axes)
        if variable in ("capital", "output", "investment"):
            mark_printed(axes, x=3)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 3, 5]))
        axes.set(title=f"({letter}) {label(variable)}", xlabel="Quarter (shock in 1)", ylabel="Percent")
    legend(figure, 2)
    caption = (
        "By projection, after one s.d. of productivity at the risky steady state. Capital is the stock at "
        "the quarter's end. The vertical axes do not all start at zero. The paper prints no value; "
        "the dotted lines mark the quarter in which it has capital first move, and output and investment "
        "peak."
    )
    return Chart(figure, "Figure E.1: impulse responses", caption, ["Section D"])


def quantity_table(economies: Solutions, main: Parameters) -> Table:
    names = [name for name in economies[MAIN].moments if not any(word in name for word in _OF_RETURNS)]
    caption = (
        "Not in the appendix. By projection, quarterly and in percent. An s.d. not of growth is of the "
        f"HP-filtered log (1,600). {_key(economies, main)}"
    )
    return Table(_moments(economies, names), "Quantity moments of the main model and its benchmarks", caption)


def return_table(economies: Solutions, main: Parameters) -> Table:
    names = [name for name in economies[MAIN].moments if any(word in name for word in _OF_RETURNS)]
    caption = (
        "Not in the appendix. By projection, unlevered and in percent a year, for the returns of (A.16) to "
        f"(A.28). The Sharpe ratio is the dividend claim's. {_key(economies, main)}"
    )
    return Table(_moments(economies, names), "Return moments of the main model and its benchmarks", caption)


def method_table(methods: Solutions) -> Table:
    errors = pd.DataFrame({name: pd.Series(one.accuracy, dtype=float) for name, one in methods.items()})
    errors = errors.reindex(list(methods[BEST].accuracy))
    frame = pd.concat([errors.drop(index="degree").rename(index=_in_words), _moments(methods, _BY_METHOD)])
    caption = (
        "Not in the appendix. Errors are unit-free residuals on each method's own simulation, with the same "
        "shocks: 1e-4 is one basis point of a quarter's return. Perturbations are in logs and pruned. "
        "Degree 2 on an upright box is the paper's setting; the last column has degree "
        f"{errors.loc['degree', BEST]:.0f}. {_left_out(methods)}"
    )
    return Table(
        frame.rename_axis("Quantity"), "Euler errors and moments by solution method", caption.strip()
    )


def calibration_table(
    parameters: Parameters, solution: Solution, targets: Mapping[str, float], serves: Mapping[str, str]
) -> Table:
    rows = [
        (name, getattr(parameters, name), _in_words(moment), targets[moment], solution.moments[moment])
        for name, moment in serves.items()
    ]
    frame = pd.DataFrame(rows, columns=["Parameter", "Value", "Moment", "US target", "Model"])
    caption = "Not in the appendix. Growth is in percent a quarter; the rate and the Sharpe ratio are annual."
    return Table(frame, "The calibration against US moments", caption, digits=4)


def _moments(solutions: Solutions, names: Sequence[str]) -> pd.DataFrame:
    frame = pd.DataFrame({case: pd.Series(one.moments, dtype=float) for case, one in solutions.items()})
    frame = frame.reindex(names)
    return frame.mask(frame.abs() < 1e-10, 0.0).rename(index=_in_words).rename_axis("Moment")


def _describe(name: str, main: Parameters) -> str:
    p = main if name == MAIN else benchmarks.benchmark(main, name)
    return f"{name} (h = {p.h}, d = {p.d}{'' if p.has_inventories else ', no inventories'})"


def _key(economies: Solutions, main: Parameters) -> str:
    return f"{'; '.join(_describe(name, main) for name in economies)}. {_left_out(economies)}".strip()


def _left_out(solutions: Solutions) -> str:
    return " ".join(one.notes[0] for one in solutions.values() if not one.moments)


def _in_words(name: str) -> str:
    return _WORDS.get(name) or label(name.replace("output_corr", "correlation_with_output"))

"""Estimates, tests and VARs."""

from collections.abc import Sequence
from dataclasses import fields
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtri, stdtrit

from capdyn.display.view import PERIODS, View, checked_periods, chosen, figure, intervals, over_time, view
from capdyn.econometrics import var
from capdyn.econometrics.disaggregation import Disaggregation
from capdyn.econometrics.estimate import Estimate, Statistic
from capdyn.econometrics.filters import CycleMoments
from capdyn.econometrics.firm_bootstrap import Bootstrap
from capdyn.econometrics.johansen import JohansenTest
from capdyn.econometrics.notes import Noted
from capdyn.econometrics.regime_switching import RegimeSwitching
from capdyn.econometrics.unit_root import UnitRootTest
from capdyn.reporting.style import BLACK, BLUE, legend, panels, response_panels


def _facts(result: Any) -> dict[str, Any]:
    """Its single numbers and test statistics, under their attributes' names."""
    facts: dict[str, Any] = {}
    for name in (field.name for field in fields(result)):
        if isinstance(value := getattr(result, name), Statistic):
            facts[name] = f"{value.value:.3g} (p = {value.pvalue:.3f})"
        elif isinstance(value, Real | str):
            facts[name] = value
    return facts


@view.register
def _(result: Noted) -> View:
    frames = {name: value for name, value in vars(result).items() if isinstance(value, pd.DataFrame)}
    return View(frames, _facts(result))


@view.register
def _(estimate: Estimate) -> View:
    table = estimate.table()
    return View({"Estimates": table.assign(p=table["p"].map("{:.3f}".format, "ignore"))}, _facts(estimate))


@figure.register
def _(estimate: Estimate, names: Sequence[str]) -> Figure:
    values = estimate.params[chosen(names, estimate.params.index, most=40)]
    if isinstance(estimate, Bootstrap):
        lower, upper = (ends for _, ends in estimate.interval(0.95).items())
    else:
        critical = ndtri(0.975) if estimate.df_inference is None else stdtrit(estimate.df_inference, 0.975)
        lower, upper = (estimate.params + sign * critical * estimate.std_errors for sign in (-1, 1))
    return intervals(values, lower, upper, "Estimate, with its 95% interval")


@figure.register
def _(regimes: RegimeSwitching, names: Sequence[str]) -> Figure:
    if names:
        return figure.dispatch(Estimate)(regimes, names)
    titles = [f"Regime {number}, mean {mean:.3g}" for number, mean in enumerate(regimes.means, 1)]
    return over_time(regimes.smoothed.set_axis(titles, axis=1), "Smoothed probability")


@figure.register
def _(result: Disaggregation, names: Sequence[str]) -> Figure:
    if names:
        return figure.dispatch(Estimate)(result, names)
    return over_time(result.monthly.to_frame("Monthly values"), "")


@view.register
def _(moments: CycleMoments) -> View:
    own = pd.DataFrame({"sd": moments.sd, "autocorr": moments.autocorr})
    return View({"Moments": own, "Correlations": moments.correlation})


@figure.register
def _(moments: CycleMoments, names: Sequence[str]) -> Figure:
    spread = moments.sd[chosen(names, moments.sd.index, most=40)]
    return intervals(spread, 0 * spread, spread, "Standard deviation")


@view.register
def _(test: UnitRootTest) -> View:
    critical = {f"critical at {level:.0%}": value for level, value in test.critical_values.items()}
    row = {"statistic": test.statistic, "p": test.pvalue, **critical}
    return View({"Test of a unit root": pd.DataFrame([row], [""])}, {"lags": test.lags, "nobs": test.nobs})


@figure.register
def _(test: UnitRootTest, names: Sequence[str]) -> Figure:
    drawn, (axes,) = panels(height=1.3)
    axes.plot([test.statistic], [0], "o", color=BLUE, linestyle="", label="Statistic")
    for (level, value), style in zip(test.critical_values.items(), ("-", "--", ":"), strict=False):
        axes.axvline(value, color=BLACK, linestyle=style, linewidth=1, label=f"Critical at {level:.0%}")
    axes.set(yticks=[], xlabel="A unit root is rejected to the left of a line")
    axes.margins(x=0.1)
    legend(drawn)
    return drawn


@view.register
def _(test: JohansenTest) -> View:
    tables = {"Trace test": test.trace, "Largest eigenvalue": test.max_eigenvalue, "Vectors": test.vectors}
    return View(tables, _facts(test))


@figure.register
def _(test: JohansenTest, names: Sequence[str]) -> Figure:
    shown = chosen(names, ["trace", "max_eigenvalue"])
    drawn, axes_list = panels(len(shown))
    for axes, name in zip(axes_list, shown, strict=True):
        table = getattr(test, name)
        axes.plot(table.index, table["pvalue"], "o", color=BLUE, linestyle="", clip_on=False)
        axes.axhline(0.05, color=BLACK, linestyle=":", linewidth=1)
        axes.set(title=name, xticks=table.index, xlabel="Rank under the null", ylabel="p", ylim=(0, 1))
        axes.margins(x=0.1)
    return drawn


@view.register
def _(fit: var.VarFit) -> View:
    spread = np.sqrt(np.diag(fit.estimate.covariance))
    shocks = pd.DataFrame(fit.estimate.covariance / np.outer(spread, spread), fit.names, fit.names)
    shocks.insert(0, "s.d.", spread)
    facts = {"lags": fit.lags, "nobs": len(fit.residuals), "largest_root": fit.largest_root}
    return View({"Residuals: standard deviations and correlations": shocks}, facts)


@figure.register
def _(fit: var.VarFit, names: Sequence[str], shock: str | None = None, periods: int = PERIODS) -> Figure:
    (shock,) = chosen([shock] if shock else [], fit.names, most=1)
    impact = var.recursive_impact(fit.estimate.covariance, fit.names.index(shock))
    paths = var.responses(fit.estimate.coefficients, impact, checked_periods(periods))
    shown = chosen(names, fit.names, most=12)
    lines = {"": dict(zip(fit.names, paths.T, strict=True))}
    drawn = response_panels(lines, shown, periods, "Periods", dict.fromkeys(shown, "Units of the data"))
    drawn.suptitle(f"After a shock to {shock}, identified recursively")
    return drawn

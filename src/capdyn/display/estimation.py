"""Posteriors, and their modes."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from capdyn.display.view import View, chosen, figure, intervals, view
from capdyn.estimation.exhibits import densities_figure
from capdyn.estimation.fit import Fit
from capdyn.estimation.mode import Mode


@view.register
def _(fit: Fit) -> View:
    marginal = fit.marginal_likelihood
    facts = {"log marginal likelihood": f"{marginal.value:.2f} (s.e. {marginal.error:.2f})"}
    return View({"Priors and posteriors": fit.table}, facts)


@figure.register
def _(fit: Fit, names: Sequence[str]) -> Figure:
    """Every prior and posterior density, or the intervals of the parameters named."""
    if not names:
        return densities_figure(fit, "").figure
    table = fit.table.loc[chosen(names, fit.table.index)]
    return intervals(table["mean"], table["p5"], table["p95"], "Posterior mean, with its 90% interval")


@view.register
def _(mode: Mode) -> View:
    facts = {name: f"{getattr(mode, name):.2f}" for name in ("log_likelihood", "log_prior", "laplace")}
    return View({"Posterior mode": pd.DataFrame({"mode": mode.values, "sd": mode.sd})}, facts)


@figure.register
def _(mode: Mode, names: Sequence[str]) -> Figure:
    values, margin = pd.Series(mode.values)[chosen(names, mode.values, most=40)], 2 * pd.Series(mode.sd)
    return intervals(values, values - margin, values + margin, "Mode, with two s.d. from the Hessian")

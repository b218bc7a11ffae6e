"""The eight-variable structural VAR (Meier 2016, section 7).

Time to build is ordered last, so that its shock moves nothing else within the quarter.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capdyn.econometrics import var
from capdyn.errors import DataError
from capdyn.studies.time_to_build.empirics.aggregates import quarterly_data
from capdyn.studies.time_to_build.empirics.backlog import order_book
from capdyn.studies.time_to_build.settings import Backlog, Var

VARIABLES = [
    "gdp", "consumption", "investment", "prices", "real_wage", "funds_rate", "productivity", "time_to_build",
]  # fmt: skip
SHOWN = ["gdp", "investment", "consumption", "time_to_build"]
HORIZONS = {"1 year": 4, "2 years": 8, "3 years": 12, "4 years": 16, "5 years": 20, "long run": 1000}


def fit(data: pd.DataFrame, settings: Var) -> var.VarFit:
    try:
        return var.fit_var(data.loc[settings.start : settings.end, VARIABLES], settings.lags, "linear")
    except DataError as error:
        raise DataError(f"time_to_build.var: {error}") from None


def impact(estimate: var.ReducedForm) -> np.ndarray:
    return var.recursive_impact(estimate.covariance, VARIABLES.index("time_to_build"))


def variance_decomposition(fitted: var.VarFit) -> pd.DataFrame:
    """Table II: percent of each variable's forecast error variance, by horizon."""
    shares = var.variance_shares(fitted.estimate, impact(fitted.estimate), max(HORIZONS.values()))
    rows = [quarters - 1 for quarters in HORIZONS.values()]
    return pd.DataFrame(100 * shares[rows].T, VARIABLES, list(HORIZONS))


def one_month_responses(fitted: var.VarFit, mean_months: float, settings: Var, seed: int) -> pd.DataFrame:
    """Responses, with bands, to the shock that lengthens mean time to build by one month at its peak.

    Columns are `variable, period, response, lower, upper, deviations`; the last is the shock's size in
    standard deviations.
    """
    return scaled_responses(fitted, var.bootstrap(fitted, settings.draws, seed), mean_months, settings)


def scaled_responses(
    fitted: var.VarFit, draws: var.ReducedForm, mean_months: float, settings: Var
) -> pd.DataFrame:
    """As `one_month_responses`, from bootstrap draws that are at hand."""
    paths = var.responses(fitted.estimate.coefficients, impact(fitted.estimate), settings.horizon)
    deviations = 100 * np.log1p(1 / mean_months) / paths[:, VARIABLES.index("time_to_build")].max()
    drawn = var.responses(draws.coefficients, impact(draws), settings.horizon)
    lower, upper = var.percentile_band(drawn, settings.coverage)
    frame = long_form(response=deviations * paths, lower=deviations * lower, upper=deviations * upper)
    return frame.assign(deviations=deviations)


def troughs(responses: pd.DataFrame, periods: int = 12) -> pd.DataFrame:
    """For GDP, investment and consumption, the row of the lowest response within `periods` of impact.

    `significant` says whether the band lies below zero in any of those periods.
    """
    later = responses[responses["period"].between(1, periods) & responses["variable"].isin(SHOWN[:3])]
    groups = later.groupby("variable")
    lowest = later.loc[groups["response"].idxmin()].set_index("variable")
    return lowest.assign(significant=groups["upper"].min() < 0).loc[SHOWN[:3]]


def share_paths(fitted: var.VarFit, draws: var.ReducedForm, coverage: float) -> pd.DataFrame:
    """`variable, period, share, lower, upper`: Table II's percentages for five years, with bands."""
    own, drawn = (
        100 * var.variance_shares(form, impact(form), HORIZONS["5 years"])
        for form in (fitted.estimate, draws)
    )
    lower, upper = var.percentile_band(drawn, coverage)
    return long_form(share=own, lower=lower, upper=upper)


def long_form(**columns: np.ndarray) -> pd.DataFrame:
    """Arrays by (period, variable), as columns beside `variable` and `period`."""
    periods = range(len(next(iter(columns.values()))))
    index = pd.MultiIndex.from_product([VARIABLES, periods], names=["variable", "period"])
    return pd.DataFrame({name: values.T.ravel() for name, values in columns.items()}, index).reset_index()


def backlog_sensitivity(series: Mapping[str, pd.Series], backlog: Backlog, settings: Var) -> pd.DataFrame:
    """Mean time to build and the three-year variance shares, changing one choice at a time."""
    variants: dict[str, Backlog] = {"As configured": backlog}
    for timing in ("opening", "closing"):
        variants[f"Month's {timing} backlog"] = backlog.replace(timing=timing)
    if "sic_shipments" in series:
        if "sic_backlog" not in series:
            for months in (4, 5, 6, 7, 8):
                variants[f"First backlog of {months} months"] = backlog.replace(
                    sic_first_backlog_months=months
                )
        joins = {"rescale": "SIC rescaled to NAICS", "as_is": "SIC joined as is", "naics_only": "NAICS alone"}
        variants |= {name: backlog.replace(join=join) for join, name in joins.items()}
    rows: dict[str, dict[str, float]] = {}
    for name, variant in variants.items():
        if rows and variant == backlog:
            continue
        data = quarterly_data(series, order_book(series, variant).frame["ratio"])
        try:
            shares = variance_decomposition(fit(data, settings)).loc[SHOWN, "3 years"].to_dict()
        except DataError:  # NAICS alone may leave too short a sample
            shares = {}
        rows[name] = {"mean_months": data.loc[settings.start : settings.end, "months"].mean(), **shares}
    return pd.DataFrame.from_dict(rows, orient="index")

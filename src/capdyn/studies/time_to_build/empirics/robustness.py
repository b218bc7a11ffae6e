"""Other identifications, transformations, samples and frequencies of the VAR (section 7.3, appendix E)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from capdyn.econometrics import var
from capdyn.econometrics.var_bounds import elasticity_bounds
from capdyn.errors import DataError
from capdyn.studies.time_to_build.empirics import svar
from capdyn.studies.time_to_build.empirics.aggregates import log_data
from capdyn.studies.time_to_build.settings import Robustness, Var

OWN = svar.VARIABLES.index("time_to_build")


def first_impact(estimate: var.ReducedForm) -> np.ndarray:
    """Time to build ordered first: no other shock moves it within the period."""
    column = estimate.covariance[..., OWN]
    return column / np.sqrt(column[..., OWN, None])


ORDERINGS = {"last": svar.impact, "first": first_impact}


def one_sd_responses(
    fitted: var.VarFit, horizon: int, settings: Var, seed: int, cumulate: bool = False
) -> pd.DataFrame:
    """`ordering, variable, period, response, lower, upper` for a shock of one standard deviation."""
    draws, frames = var.bootstrap(fitted, settings.draws, seed), []
    for ordering, impact in ORDERINGS.items():
        paths, drawn = (
            var.responses(form.coefficients, impact(form), horizon) for form in (fitted.estimate, draws)
        )
        if cumulate:
            paths, drawn = paths.cumsum(axis=-2), drawn.cumsum(axis=-2)
        lower, upper = var.percentile_band(drawn, settings.coverage)
        frames.append(svar.long_form(response=paths, lower=lower, upper=upper).assign(ordering=ordering))
    return pd.concat(frames, ignore_index=True)


def quarterly_variants(data: pd.DataFrame, settings: Var, robustness: Robustness, seed: int) -> pd.DataFrame:
    """Responses by `variant`: `levels`, `differences` (cumulated) and `early` (the sample cut short)."""
    differences = data.loc[settings.start : settings.end, svar.VARIABLES].diff()
    fits = {
        "levels": svar.fit(data, settings),
        "differences": var.fit_var(differences, settings.lags, "constant"),
        "early": svar.fit(data.loc[: robustness.early_end], settings),
    }
    frames = [
        one_sd_responses(fitted, settings.horizon, settings, seed, name == "differences").assign(variant=name)
        for name, fitted in fits.items()
    ]
    return pd.concat(frames, ignore_index=True)


def identified_set(data: pd.DataFrame, settings: Var, robustness: Robustness) -> pd.DataFrame:
    """Figure 12: the ends of the set of responses, and their confidence band."""
    fitted = svar.fit(data, settings)
    ends = elasticity_bounds(fitted, OWN, robustness.elasticity_bound, settings.horizon, settings.coverage)
    return svar.long_form(**ends._asdict())


def monthly_data(series: Mapping[str, pd.Series], book: pd.DataFrame) -> pd.DataFrame:
    """Industrial production stands in for GDP, and new orders deflated by the CPI for investment."""
    orders = book["orders"]
    if (book["basis"] == "sic").any():
        join = book.index[book["basis"] == "naics"][0]
        coverage = series["naics_shipments"][join] / series["sic_shipments"][join]
        orders = orders.loc[join:].combine_first(coverage * series["sic_orders"].loc[:join])
    levels = {name: series[name] for name in ("prices", "wage", "funds_rate", "employment")} | {
        "gdp": series["industrial_production"],
        "consumption": series["monthly_consumption"],
        "investment": orders / series["prices"],
        "time_to_build": book["ratio"],
    }
    return log_data(levels)


def monthly_responses(data: pd.DataFrame, settings: Var, robustness: Robustness, seed: int) -> pd.DataFrame:
    try:
        fitted = var.fit_var(
            data.loc[settings.start : settings.end, svar.VARIABLES], robustness.monthly_lags, "linear"
        )
    except DataError as error:
        raise DataError(f"time_to_build.robustness.monthly_lags: {error}") from None
    return one_sd_responses(fitted, 3 * settings.horizon - 2, settings, seed)

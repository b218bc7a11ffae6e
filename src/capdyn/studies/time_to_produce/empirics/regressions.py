"""Table C.1's eight Fama-MacBeth regressions, and the delays that they imply.

By (B.32) a return loads on d + 1 leads and d - 1 lags of market-to-book, h + d + 1 leads of net income and h
leads of investment. A delay is read off the unbroken run of significant coefficients of the expected sign.
"""

import warnings
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import product, takewhile
from typing import NamedTuple

import numpy as np
import pandas as pd

from capdyn.data.wrds.periods import quarter_label
from capdyn.econometrics.fama_macbeth import fama_macbeth
from capdyn.errors import CapdynWarning, DataError
from capdyn.studies.time_to_produce.empirics.terms import LEADS, MODELS, PANELS, REGRESSORS, column_name, term
from capdyn.studies.time_to_produce.settings import Regression

CHOICES = ("firms", "clipped", "errors", "critical_t")  # what the paper leaves open in reading the delays
_USUAL_CLIP = 0.01


class Regressions(NamedTuple):
    """Each frame has a `column`, such as `A (3)`. Coefficients are in percent."""

    coefficients: pd.DataFrame  # term, estimate, std_error, t, t_newey_west
    fits: pd.DataFrame  # r2, quarters, firm_quarters, left_out
    left_out: pd.DataFrame  # quarter, firms, reason


def estimate(panel: pd.DataFrame, settings: Regression, models: Iterable[int] = MODELS) -> Regressions:
    coefficients, fits, left_out = [], [], []
    present = panel[REGRESSORS].notna()
    for letter, model in product(PANELS, models):
        name, regressors = column_name(letter, model), MODELS[model]
        usable = present[REGRESSORS if settings.common_sample else regressors].all(axis=1)
        rows = panel.loc[usable & (panel["manufacturing"] | (letter == "A")), ["quarter", "ret", *regressors]]
        if settings.winsorise:
            _winsorise(rows, regressors, settings.winsorise)
        fit = partial(fama_macbeth, rows, "ret", regressors, period="quarter", min_firms=settings.min_firms)
        try:
            with warnings.catch_warnings():
                # Plain errors are the paper's; Newey-West's t stands beside them for this very doubt.
                warnings.filterwarnings("ignore", "The errors behind .* autocorrelation", CapdynWarning)
                plain = fit()
            robust = fit(errors="newey_west", lags=settings.newey_west_lags)
        except DataError as error:
            raise DataError(
                f"Table C.1, column {name}: {error}. A row needs up to 13 consecutive quarters; use a "
                "longer or wider extract, or lower time_to_produce.regression.min_firms."
            ) from None
        table = {"estimate": 100 * plain.params, "std_error": 100 * plain.std_errors, "t": plain.tstats}
        table["t_newey_west"] = robust.tstats
        coefficients.append(pd.DataFrame(table).rename_axis("term").reset_index().assign(column=name))
        fits.append((name, plain.mean_r2, plain.periods, plain.nobs, len(plain.dropped)))
        left_out += [(name, quarter_label(quarter), *why) for quarter, *why in plain.dropped.itertuples()]
    return Regressions(
        pd.concat(coefficients, ignore_index=True),
        pd.DataFrame(fits, columns=["column", "r2", "quarters", "firm_quarters", "left_out"]),
        pd.DataFrame(left_out, columns=["column", "quarter", "firms", "reason"]),
    )


def implied_delays(tstats: Mapping[str, float], critical: float) -> dict[str, float]:
    """One column's readings; NaN where it lacks the regressors or not even the first lead is significant.

    Lags cannot tell d = 0 from d = 1, and read 1 for both.
    """

    def run(variable: str, leads: Iterable[int], sign: int) -> float:
        if term(variable, 1) not in tstats:
            return np.nan
        return len(list(takewhile(lambda lead: sign * tstats[term(variable, lead)] > critical, leads)))

    from_leads = (run("mb", range(1, LEADS["mb"].stop), 1) or np.nan) - 1
    from_lags = run("mb", range(-1, LEADS["mb"].start - 1, -1), -1) + 1
    total = (run("net_income", LEADS["net_income"], 1) or np.nan) - 1
    return {
        "d from leads": from_leads,
        "d from lags": from_lags,
        "h + d": total,
        "h from leads": total - from_leads,
        "h from lags": total - from_lags,
        "h from investment": run("investment", LEADS["investment"], -1),
    }


def delays_by_column(coefficients: pd.DataFrame, critical: float) -> pd.DataFrame:
    columns = coefficients.set_index("term").groupby("column")["t"]
    return pd.DataFrame({name: implied_delays(tstats.to_dict(), critical) for name, tstats in columns})


def delays_by_choice(panel: pd.DataFrame, results: Regressions, settings: Regression) -> pd.DataFrame:
    """Column (3)'s readings for each combination of `CHOICES`. `results` are under the given `settings`."""
    other = 0.0 if settings.winsorise else _USUAL_CLIP
    fits = {settings.winsorise: results, other: estimate(panel, settings.replace(winsorise=other), [3])}
    errors, critical = {"plain": "t", "Newey-West": "t_newey_west"}, sorted({2.0, 3.0, settings.critical_t})
    rows = []
    for letter, share, kind, limit in product(PANELS, fits, errors, critical):
        tstats = fits[share].coefficients.set_index(["column", "term"])[errors[kind]][column_name(letter, 3)]
        chosen = dict(zip(CHOICES, (PANELS[letter], f"{share:.0%}", kind, limit), strict=True))
        rows.append(chosen | implied_delays(tstats.to_dict(), limit))
    return pd.DataFrame(rows)


def _winsorise(rows: pd.DataFrame, regressors: list[str], share: float) -> None:
    values = rows[regressors].to_numpy(copy=True)
    for places in rows.groupby("quarter").indices.values():
        values[places] = values[places].clip(*np.quantile(values[places], [share, 1 - share], axis=0))
    rows[regressors] = values

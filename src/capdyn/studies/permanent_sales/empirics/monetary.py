"""Monetary shocks as in Bernanke and Mihov (1998), the paper's Appendix C, and their effect on beliefs.

Policy moves no macroeconomic variable within the month. Net of those variables, the innovations to total
reserves, nonborrowed reserves and the funds rate obey

    TR = v_d,    TR - NBR = omega FFR + v_b,    NBR = phi_d v_d + phi_b v_b + v_s,

with uncorrelated shocks, of which v_s is the policy shock. Borrowing rises with the funds rate: the minus
sign printed in (C-6) contradicts (C-9). Each parameter is a ratio of covariances.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from capdyn.econometrics import var
from capdyn.econometrics.disaggregation import disaggregate
from capdyn.studies.permanent_sales.empirics.series import Raw, in_units_of, positive, within
from capdyn.studies.permanent_sales.inputs import INTERPOLATORS
from capdyn.studies.permanent_sales.settings import Sample, Var

MACRO = ["sales", "deflator", "costs", "inventories"]
POLICY = ["total_reserves", "nonborrowed_reserves", "funds_rate"]
Draws = dict[str, np.ndarray]  # on the last axis, the estimate and then the bootstrap's draws
_AVERAGED_MONTHS = 36
_SPIKE = slice("2001-09", "2001-10")


class ReservesMarket(NamedTuple):
    """Arrays with the leading axes of the covariance matrix that they come from."""

    omega: np.ndarray
    phi_d: np.ndarray
    phi_b: np.ndarray
    sigma_d: np.ndarray
    sigma_b: np.ndarray
    sigma_s: np.ndarray


class PolicyShock(NamedTuple):
    """`market` has a row for each parameter, and `history` is the shock in s.d."""

    paths: Draws
    market: pd.DataFrame
    history: pd.Series


def var_data(raw: Raw, levels: pd.DataFrame, sample: Sample) -> pd.DataFrame:
    """The macroeconomic block in 100 times logs, then the policy block."""
    months = within(levels[["sales", "inventories", "costs"]], sample, "sales, inventories and costs").index
    macro = levels.assign(deflator=monthly_deflator(raw, months))[MACRO]
    data = (
        (100 * np.log(macro)).join(normalised_reserves(raw, months[-1])).assign(funds_rate=raw["funds_rate"])
    )
    return within(data, sample, "the VAR's variables")


def normalised_reserves(raw: Raw, last: pd.Period) -> pd.DataFrame:
    """Shares of the mean of total reserves over three years, without the spike after 11 September 2001.

    FRED-MD's reserves have seasonal swings, which the identification would take for shocks to demand. So
    where the Board's adjusted nonborrowed reserves reach `last`, the total is those plus borrowing.
    """
    total = positive(raw, "total_reserves")
    nonborrowed = in_units_of(raw["nonborrowed_reserves"], total)
    if _has_adjusted_reserves(raw, last):
        adjusted = in_units_of(raw["adjusted_nonborrowed"], total)
        total, nonborrowed = adjusted + total - nonborrowed, adjusted
    reserves = pd.DataFrame({POLICY[0]: total, POLICY[1]: nonborrowed})
    gapped = reserves.copy()
    gapped.loc[_SPIKE] = np.nan
    reserves.loc[_SPIKE] = gapped.interpolate(limit_area="inside").loc[_SPIKE]
    return reserves.div(reserves[POLICY[0]].rolling(_AVERAGED_MONTHS).mean(), axis=0)


def interpolators(raw: Raw, months: pd.PeriodIndex) -> list[str]:
    """The producer price indexes that cover all of `months`."""
    return [name for name in INTERPOLATORS if name in raw and raw[name].reindex(months).notna().all()]


def monthly_deflator(raw: Raw, months: pd.PeriodIndex) -> pd.Series:
    """The GDP price index by month, as in Bernanke, Gertler and Watson (1997)."""
    quarterly = positive(raw, "gdp_deflator")
    first, last = (
        max(months[0].asfreq("Q"), quarterly.index[0]),
        min(months[-1].asfreq("Q"), quarterly.index[-1]),
    )
    whole_quarters = pd.period_range(first.asfreq("M", "start"), last.asfreq("M", "end"))
    related = pd.DataFrame({name: raw[name] for name in interpolators(raw, months)}, whole_quarters)
    return disaggregate(quarterly.loc[first:last], related, trend_degree=3).monthly


def reserves_market(covariance: np.ndarray) -> ReservesMarket:
    """From the covariance of a VAR's innovations, with the policy block last."""
    # Rows of the Cholesky block write each policy innovation in orthonormal shocks; covariances are products.
    total, nonborrowed, rate = np.moveaxis(np.linalg.cholesky(covariance)[..., -3:, -3:], -2, 0)

    def cov(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return (first * second).sum(axis=-1, keepdims=True)

    omega = cov(total - nonborrowed, total) / cov(rate, total)
    borrowing = total - nonborrowed - omega * rate
    phi_d, phi_b = (cov(nonborrowed, shock) / cov(shock, shock) for shock in (total, borrowing))
    policy = nonborrowed - phi_d * total - phi_b * borrowing
    sds = (np.sqrt(cov(shock, shock)) for shock in (total, borrowing, policy))
    return ReservesMarket(*(value[..., 0] for value in (omega, phi_d, phi_b, *sds)))


def easing(covariance: np.ndarray) -> np.ndarray:
    """The impact of one s.d. of v_s, signed so that the funds rate falls."""
    market = reserves_market(covariance)
    impact = np.zeros(covariance.shape[:-1])
    impact[..., -2] = market.sigma_s * np.sign(market.omega)
    impact[..., -1] = -market.sigma_s / np.abs(market.omega)
    return impact


def policy_shock(data: pd.DataFrame, settings: Var, seed: int) -> PolicyShock:
    """The first VAR: responses to an easing, the market's parameters, and the shock's history."""
    fit = var.fit_var(data, settings.lags)
    draws = var.bootstrap(fit, settings.draws, seed)
    market = reserves_market(fit.estimate.covariance)
    lower, upper = var.percentile_band(np.transpose(reserves_market(draws.covariance)), settings.coverage)
    return PolicyShock(
        _paths(fit, draws, easing, settings.horizon),
        pd.DataFrame({"estimate": np.array(market), "lower": lower, "upper": upper}, list(market._fields)),
        var.structural_shock(fit, easing(fit.estimate.covariance)).reindex(fit.data.index),
    )


def belief_paths(history: pd.Series, beliefs: pd.DataFrame, settings: Var, seed: int) -> Draws:
    """The second VAR, with the shock ordered first. Its draws take the shock's history as known."""
    fit = var.fit_var(history.to_frame("shock").join(beliefs), settings.lags)
    draws = var.bootstrap(fit, settings.draws, seed)
    paths = _paths(fit, draws, lambda matrix: matrix[..., 0] / matrix[..., :1, 0], settings.horizon)
    return {name: paths[name] for name in beliefs}


def with_bands(paths: Draws, coverage: float) -> pd.DataFrame:
    """Rows of `month, variable, response, lower, upper`."""
    stacked = np.stack(list(paths.values()), axis=-1).swapaxes(0, 1)
    lower, upper = var.percentile_band(stacked[1:], coverage)
    index = pd.MultiIndex.from_product([range(len(lower)), list(paths)], names=["month", "variable"])
    columns = {"response": stacked[0].ravel(), "lower": lower.ravel(), "upper": upper.ravel()}
    return pd.DataFrame(columns, index).reset_index()


def features(paths: Draws) -> Draws:
    """What the paper says of Figures 7 and 8, as numbers. NaN where a path lacks the feature.

    A funds rate that is not back by the last month counts as back then.
    """
    low, stock, rate = paths["pi1"], paths["inventories"], paths["funds_rate"]
    largest = np.take_along_axis(low, np.abs(low).argmax(axis=0)[None], 0)[0]
    peak = np.where(low.max(axis=0) > 0, low.max(axis=0), np.nan)
    back, draw = (rate >= 0).argmax(axis=0), np.arange(rate.shape[1])
    crossing = back - rate[back, draw] / (rate[back, draw] - rate[back - 1, draw])
    return {
        "low_move": largest,
        "low_peak_month": low.argmax(axis=0) + 0 * peak,
        "low_after_two_years": 100 * low[24] / peak,
        "low_after_three_years": 100 * low[36] / peak,
        "high_decline": -paths["pi3"].min(axis=0),
        "rate_back": np.where(back > 0, crossing, len(rate) - 1),
        "first_move": stock[1:4].mean(axis=0),
        "peak": stock.max(axis=0),
        "peak_month": stock.argmax(axis=0),
    }


def with_bounds(statistics: Draws, coverage: float) -> dict[str, float]:
    """Each estimate, and its `_lower` and `_upper` bounds over the draws that have it."""
    found: dict[str, float] = {}
    for name, values in statistics.items():
        drawn = values[1:][np.isfinite(values[1:])]
        spread = var.percentile_band(drawn, coverage) if len(drawn) > 1 else np.full(2, np.nan)
        parts = zip(("", "_lower", "_upper"), (values[0], *spread), strict=True)
        found |= {name + part: float(value) for part, value in parts}
    return found


def caveats(raw: Raw, data: pd.DataFrame, market: pd.DataFrame) -> list[str]:
    """What weakens the identification in this sample."""
    last = data.index[-1]
    warnings = {
        "Reserves are not seasonally adjusted, as BOGNONBR is absent or ends too early.": (
            not _has_adjusted_reserves(raw, last)
        ),
        "Not all four producer price indexes are at hand to interpolate the GDP deflator.": (
            len(interpolators(raw, data.index)) < len(INTERPOLATORS)
        ),
        "Borrowing falls with the funds rate in this VAR (omega < 0), so its policy shock is doubtful.": (
            market.loc["omega", "estimate"] < 0
        ),
        "Since 2008 reserves are abundant, and the model of their market that identifies the shock fails.": (
            last.year >= 2008
        ),
    }
    return [text for text, applies in warnings.items() if applies]


def _has_adjusted_reserves(raw: Raw, last: pd.Period) -> bool:
    return "adjusted_nonborrowed" in raw and raw["adjusted_nonborrowed"].index[-1] >= last


def _paths(
    fit: var.VarFit, draws: var.ReducedForm, impact: Callable[[np.ndarray], np.ndarray], horizon: int
) -> Draws:
    path, paths = (
        var.responses(form.coefficients, impact(form.covariance), horizon) for form in (fit.estimate, draws)
    )
    return dict(zip(fit.names, np.concatenate([path[None], paths]).T, strict=True))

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
    """`responses` has `month, variable, response, lower, upper`; `market` a row for each parameter."""

    responses: pd.DataFrame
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
    """The first VAR: responses to an easing, the market's parameters, and the shock's history in s.d."""
    fit = var.fit_var(data, settings.lags)
    draws = var.bootstrap(fit, settings.draws, seed)
    market = reserves_market(fit.estimate.covariance)
    lower, upper = var.percentile_band(np.transpose(reserves_market(draws.covariance)), settings.coverage)
    return PolicyShock(
        _responses(fit, draws, easing, settings),
        pd.DataFrame({"estimate": np.array(market), "lower": lower, "upper": upper}, list(market._fields)),
        var.structural_shock(fit, easing(fit.estimate.covariance)).reindex(fit.data.index),
    )


def belief_responses(history: pd.Series, beliefs: pd.DataFrame, settings: Var, seed: int) -> pd.DataFrame:
    """The second VAR, with the shock ordered first. Its bands take the shock's history as known."""
    fit = var.fit_var(history.to_frame("shock").join(beliefs), settings.lags)
    draws = var.bootstrap(fit, settings.draws, seed)
    responses = _responses(
        fit, draws, lambda covariance: covariance[..., 0] / covariance[..., :1, 0], settings
    )
    return responses[responses["variable"] != "shock"]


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


def _responses(
    fit: var.VarFit, draws: var.ReducedForm, impact: Callable[[np.ndarray], np.ndarray], settings: Var
) -> pd.DataFrame:
    path, paths = (
        var.responses(form.coefficients, impact(form.covariance), settings.horizon)
        for form in (fit.estimate, draws)
    )
    lower, upper = var.percentile_band(paths, settings.coverage)
    index = pd.MultiIndex.from_product([range(settings.horizon), fit.names], names=["month", "variable"])
    columns = {"response": path.ravel(), "lower": lower.ravel(), "upper": upper.ravel()}
    return pd.DataFrame(columns, index).reset_index()

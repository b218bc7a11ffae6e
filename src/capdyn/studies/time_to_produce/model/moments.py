"""Moments of a simulation, and how accurate it is.

Quantities are quarterly and in percent. Returns are unlevered and in percent a year: means are multiplied by
four and s.d. by two. A premium is the mean of the conditional expected excess return, which has far less
sampling error than the mean of realised ones, and is zero at first order.
"""

from dataclasses import replace
from itertools import product

import numpy as np

from capdyn.econometrics.filters import hp_cycle
from capdyn.solvers.dynamic_model.model import euler_errors
from capdyn.studies.time_to_produce.model.economy import PRICES
from capdyn.studies.time_to_produce.model.methods import Solved

QUANTITIES = ("output", "consumption", "investment", "inventories")
FEWEST_ECONOMIES = 4  # with fewer, errors come from stretches of each economy
_BATCHES, _STRETCHES = 20, 4
_SMOOTHING = 1600
_NO_MOVEMENT = 1e-10  # an s.d. below this is rounding error


def growth_moments(solved: Solved) -> dict[str, float]:
    growth = {name: 100 * np.diff(solved.paths[name], axis=0) for name in QUANTITIES if name in solved.paths}
    moments = {f"{name}_growth_sd": rates.std() for name, rates in growth.items()}
    for name, rates in growth.items():
        moments[f"{name}_growth_autocorr"] = _correlation(rates[1:], rates[:-1])
    for name in list(growth)[1:]:
        moments[f"{name}_growth_output_corr"] = _correlation(growth[name], growth["output"])
    return moments


def level_moments(solved: Solved) -> dict[str, float]:
    """The s.d. of HP-filtered logs, and how far risk lifts the stocks above their steady state."""
    paths = solved.paths
    moments = {
        f"{name}_sd": 100 * hp_cycle(paths[name], _SMOOTHING).std() for name in QUANTITIES if name in paths
    }
    for name in ("capital", "inventories"):
        if name in paths:
            moments[f"{name}_above_steady_state"] = 100 * np.expm1(paths[name]).mean()
    return moments


def return_moments(solved: Solved) -> dict[str, float]:
    economy, paths = solved.economy, solved.paths
    with np.errstate(invalid="ignore"):  # a perturbation's path can imply negative consumption
        now = economy.period({name: path[:-1] for name, path in paths.items()})
        returns = economy.returns(now, economy.period({name: path[1:] for name, path in paths.items()}))
    safe = 400 * (now.R_f.mean() - 1)
    moments = {"risk_free_mean": safe, "risk_free_sd": 200 * now.R_f.std()}
    for claim, gross in returns.items():
        premium = 400 * paths[f"{claim}_premium"].mean()
        moments[f"{claim}_return_mean"] = safe + premium
        moments[f"{claim}_return_sd"] = 200 * gross.std()
        moments[f"{claim}_premium"] = premium
    risk = 200 * (returns["dividend"] - now.R_f).std()
    moments["sharpe_ratio"] = moments["dividend_premium"] / risk if risk > _NO_MOVEMENT else np.nan
    moments["investment_dividend_return_corr"] = _correlation(returns["investment"], returns["dividend"])
    return moments


def all_moments(solved: Solved) -> dict[str, float]:
    return growth_moments(solved) | level_moments(solved) | return_moments(solved)


def moment_errors(solved: Solved) -> dict[str, float]:
    """Standard errors of `all_moments`, from their spread over batches of the independent economies."""
    quarters, economies = solved.paths["z"].shape
    batches = [
        (slice(dates[0], dates[-1] + 1), slice(group[0], group[-1] + 1))
        for dates, group in product(
            np.array_split(np.arange(quarters), 1 if economies >= FEWEST_ECONOMIES else _STRETCHES),
            np.array_split(np.arange(economies), min(economies, _BATCHES)),
        )
    ]
    parts = [replace(solved, paths={name: path[at] for name, path in solved.paths.items()}) for at in batches]
    moments = [all_moments(part) for part in parts]
    shares = np.array([part.paths["z"].size for part in parts]) / (quarters * economies)
    table = np.array([list(each.values()) for each in moments])
    variances = shares @ (table - shares @ table) ** 2 / (len(parts) - 1)
    return dict(zip(moments[0], np.sqrt(variances).tolist(), strict=True))


def accuracy(solved: Solved) -> dict[str, float]:
    """Unit-free errors over the simulation: in the conditions (A.2), in the prices, and in two identities."""
    economy = solved.economy
    errors = euler_errors(solved.solution, solved.paths)
    quantities = np.abs([error for name, error in errors.items() if name not in economy.model.recursive])
    prices = np.abs([errors[name] for name in PRICES])
    with np.errstate(invalid="ignore"):
        now = economy.period(solved.paths)
    # Epstein-Zin utility gives the price of the consumption claim in closed form.
    wealth = economy.steady.P_C * np.exp(now.c + (1 - 1 / economy.p.psi) * (now.ce - now.c))
    return {
        "euler_error_max": quantities.max(),
        "euler_error_mean": quantities.max(axis=0).mean(),
        "pricing_error_max": prices.max(),
        "pricing_error_mean": prices.max(axis=0).mean(),
        "price_identity_error_max": np.abs(economy.value_of_assets(now) / now.P - 1).max(),
        "wealth_identity_error_max": np.abs(wealth / now.P_C - 1).max(),
    }


def _correlation(first: np.ndarray, second: np.ndarray) -> float:
    if min(first.std(), second.std()) < _NO_MOVEMENT:
        return np.nan
    return float(np.corrcoef(first.ravel(), second.ravel())[0, 1])

"""The hook of the `likelihood` block: three AR(1) shocks, to log z, to the subsidy and to log psi.

Neither they nor habit move the steady state, so the plants' Jacobians are computed once. A draw then solves
the household's condition for the path of log marginal utility m, given the shocks e:

    (1 - habit) m + sigma (1 - habit L) c = 0,        c = J_m m + J_e e
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from capdyn.errors import ConfigError
from capdyn.estimation.linear import MovingAverage
from capdyn.studies.frictions.model.economy import economy
from capdyn.studies.frictions.parameters import Coarse, Numerics, Parameters
from capdyn.studies.frictions.settings import Settings

VARIABLES = ("consumption", "output", "investment", "hours", "capital", "tfp")
SHOCKS = {"productivity": "z", "subsidy": "s", "disutility_of_work": "n"}
_ANY_DRAW = {"habit": 0.0} | {f"{part}_{end}": 0.0 for part in ("rho", "sigma") for end in SHOCKS.values()}
_KEPT = 0.75  # of the horizon; the rest feels the return to the steady state that is forced at its end
_PERIODS = {"annual": 1, "quarterly": 4}


class Slopes(NamedTuple):
    """Of the logs of the `VARIABLES`, stacked by date, at given prices."""

    by_price: np.ndarray
    by_shock: np.ndarray  # with a first axis for the shocks


def first_order(settings: Settings) -> MovingAverage:
    p, frequency = settings.parameters, settings.likelihood.frequency
    if p.periods_per_year != _PERIODS[frequency]:
        raise ConfigError(
            f"likelihood.frequency is {frequency}, but periods_per_year is {p.periods_per_year}."
        )
    return responses(
        p, _grids(settings.coarse, settings.numerics, settings.likelihood.options.get("horizon"))
    )


def responses(p: Parameters, n: Numerics) -> MovingAverage:
    """To one s.d. of each shock, in percent."""
    plants = p.model_copy(update=_ANY_DRAW)
    (by_price, by_shock), dates = _slopes(plants, n), np.arange(n.horizon)
    paths = [getattr(p, f"sigma_{end}") * getattr(p, f"rho_{end}") ** dates for end in SHOCKS.values()]
    direct = np.array([slopes @ path for slopes, path in zip(by_shock, paths, strict=True)]).T
    surplus = _less_habit(direct[: n.horizon], p.habit)
    price = lu_solve(_factors(plants, n, p.habit), -p.sigma * surplus, check_finite=False)
    logs = direct + by_price @ price
    kept = int(_KEPT * n.horizon)
    weights = np.concatenate([logs[:kept], logs[n.horizon :]]).reshape(len(VARIABLES), kept, -1)
    return MovingAverage(VARIABLES, list(SHOCKS), np.zeros(len(VARIABLES)), 100 * weights.swapaxes(0, 1))


def earlier(name: str, settings: Settings, seed: int) -> dict[str, float] | None:
    """The plants' facts are in the settings, so `capdyn estimate` can fit their costs without a workflow."""
    if name != "empirics/costs_plants":
        return None
    from capdyn.studies.frictions.empirics.costs import fit_plants

    return fit_plants(settings.parameters, settings.numerics, settings.fit, seed)


@lru_cache(4)
def _grids(limits: Coarse, n: Numerics, horizon: float | None) -> Numerics:
    return limits.applied(n).replace(horizon=horizon or n.horizon)


@lru_cache(4)
def _slopes(p: Parameters, n: Numerics) -> Slopes:
    """Consumption comes first and has every date, since it clears the market."""
    solved = economy(p, n, ["investment_subsidy", "psi"])
    given, steady, stacks = solved.holding().economy, solved.steady, []
    for name in ("marginal_utility", "productivity", "investment_subsidy", "psi"):
        unit = 1.0 if name == "investment_subsidy" else steady[name]
        changes = given.first_order({name: unit * np.eye(n.horizon)})
        logs = [changes[each] / steady[each] for each in VARIABLES]
        stacks.append(np.vstack([logs[0], *(rows[: int(_KEPT * n.horizon)] for rows in logs[1:])]))
    return Slopes(stacks[0], np.array(stacks[1:]))


@lru_cache(4)
def _factors(p: Parameters, n: Numerics, habit: float) -> tuple[np.ndarray, np.ndarray]:
    matrix = p.sigma * _less_habit(_slopes(p, n).by_price[: n.horizon], habit)
    matrix.flat[:: n.horizon + 1] += 1 - habit
    return lu_factor(matrix, overwrite_a=True, check_finite=False)


def _less_habit(paths: np.ndarray, habit: float) -> np.ndarray:
    found = paths.copy()
    found[1:] -= habit * paths[:-1]
    return found

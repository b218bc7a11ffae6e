"""The hook of the `likelihood` block. The firms are solved again only for a parameter that moves them."""

from collections import deque
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from capdyn.config.section import validate
from capdyn.errors import ConfigError
from capdyn.estimation.linear import MovingAverage
from capdyn.estimation.reuse import reused
from capdyn.studies.time_to_build.empirics.backlog import order_book
from capdyn.studies.time_to_build.model.transmission import VARIABLES, FirmJacobians
from capdyn.studies.time_to_build.parameters import Numerics, Parameters
from capdyn.studies.time_to_build.settings import Settings

_known: deque[FirmJacobians] = deque(maxlen=4)


def prepare(series: Mapping[str, pd.Series], settings: Settings) -> dict[str, pd.Series]:
    return {**series, "backlog_ratio": order_book(series, settings.backlog).frame["ratio"]}


def caveats(series: Mapping[str, pd.Series], settings: Settings) -> tuple[str, ...]:
    return order_book(series, settings.backlog).caveats


def restore(arrays: Mapping[str, Any]) -> None:
    """Take up the Jacobians that an earlier job stored."""
    _known.appendleft(FirmJacobians.from_arrays(arrays))


def implied(values: Mapping[str, Any], settings: Settings) -> dict[str, float]:
    """While sigma is estimated, psi keeps the steady state that its given value has under log utility."""
    if "sigma" not in settings.likelihood.priors or "psi" in settings.likelihood.priors:
        return {}
    firms = firm_jacobians(validate(Parameters, {**values, "sigma": 1.0}, "parameters"), settings.numerics)
    return {"psi": firms.wage / firms.consumption ** values["sigma"]}


def first_order(settings: Settings) -> MovingAverage:
    p, frequency = settings.parameters, settings.likelihood.frequency
    if p.periods_per_year != (periods := {"quarterly": 4, "annual": 1}[frequency]):
        raise ConfigError(
            f"likelihood.frequency is {frequency}, so the model's periods_per_year must be {periods}, "
            f"not {p.periods_per_year}."
        )
    firms = firm_jacobians(p, settings.numerics)
    shocks = {"matching": (p.rho_m, p.sigma_m), "productivity": (p.rho_z, p.sigma_z)}
    weights = [sd * _responses(firms, p.sigma, shock, rho) for shock, (rho, sd) in shocks.items()]
    return MovingAverage(VARIABLES, list(shocks), np.full(len(VARIABLES), np.nan), np.dstack(weights))


def firm_jacobians(p: Parameters, numerics: Numerics) -> FirmJacobians:
    for firms in _known:
        if firms.serve(p, numerics):
            return firms
    # Imported here: a job with stored Jacobians never loads the firms' kernels.
    from capdyn.studies.time_to_build.model.equilibrium import solve_steady_state

    _known.appendleft(FirmJacobians.of(solve_steady_state(p, numerics)))
    return _known[0]


@reused
def _responses(firms: FirmJacobians, sigma: float, shock: str, persistence: float) -> np.ndarray:
    return firms.responses(_market(firms, sigma), sigma, shock, persistence)


_market = reused(FirmJacobians.market)

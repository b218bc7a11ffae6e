"""The hook of the `likelihood` block. To first order, risk aversion does not enter."""

from collections.abc import Mapping
from typing import Any

from capdyn.config.section import validate
from capdyn.errors import SolverError
from capdyn.estimation.linear import Linear
from capdyn.studies.time_to_produce.model.first_order import in_percent
from capdyn.studies.time_to_produce.model.steady_state import price_and_rental
from capdyn.studies.time_to_produce.parameters import Parameters
from capdyn.studies.time_to_produce.settings import Settings

_WEIGHTS = {"build_weights": "h", "use_weights": "d"}


def first_order(settings: Settings) -> Linear:
    return in_percent(settings.parameters)


def implied(values: Mapping[str, Any], settings: Settings) -> dict[str, Any]:
    """Equal weights for a delay that the given ones do not fit, and the eta that keeps W/Y at its target.

    Growth rates say nothing of that ratio, which would otherwise wander with omega and tau.
    """
    found: dict[str, Any] = {
        name: None
        for name, delay in _WEIGHTS.items()
        if values[name] and len(values[name]) != values[delay] + 1
    }
    ratio = settings.likelihood.options.get("inventory_ratio")
    if not ratio or not values["omega"] or "eta" in settings.likelihood.priors:
        return found
    p = validate(Parameters, {"eta": 0.0, **values, **found}, "parameters")
    holding = (p.beta * p.alpha * p.omega - (1 - p.beta) * ratio) / p.tau  # H/Y, from (A.4)
    if holding < 0 or ratio < 0:
        raise SolverError(f"With omega = {p.omega:g}, no holding cost gives an inventory_ratio of {ratio:g}.")
    product = price_and_rental(p)[1] / (p.alpha * (1 - p.omega) + (p.tau - 1) * holding)  # Y/K, (A.6)
    return found | {"eta": p.tau * holding * product / (ratio * product) ** p.tau}

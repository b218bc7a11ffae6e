"""The three places where a reading fitted to Table 1 departs from the text."""

from typing import Any

from capdyn.studies.lagged_investment.parameters import Parameters

RETURNS_TO_SCALE = 0.8  # alpha + omega, as section 4.1 states it
CHOSEN, LITERAL, RIGID, MEDIANS = "As set", "All literal", "omega = 0", "Median firm"


def literal_readings(p: Parameters) -> dict[str, dict[str, Any]]:
    return {
        "Literal exponent": {"capital_exponent": (RETURNS_TO_SCALE - p.omega) / (1 - p.omega)},
        "No floor": {"investment_floor": 0.0},
        "Footnote 8's Q": {"q_definition": "opening_capital"},
    }


def fitted_readings(p: Parameters) -> list[str]:
    """The settings in which `p` departs from the text."""
    departs = {
        "capital_exponent": abs(p.capital_exponent * (1 - p.omega) + p.omega - RETURNS_TO_SCALE) > 1e-4,
        "investment_floor": p.investment_floor > 0,
        "q_definition": p.q_definition != "opening_capital",
    }
    return [name for name, differs in departs.items() if differs]

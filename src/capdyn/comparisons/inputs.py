"""The series that no study has ingested on their newest vintage. The other data are the studies' own."""

from capdyn.comparisons.settings import Settings
from capdyn.data.needs import RECESSIONS, Dataset, Need, Option
from capdyn.studies.time_to_build.inputs import NAICS_KINDS


def _need(name: str, frequency: str, *codes: str) -> Need:
    return Need(name, tuple(Option(code, frequency) for code in codes), start="1968-01")


def datasets(settings: Settings) -> dict[str, Dataset]:
    gdp = _need("gdp", "Q", "GDPC1", "GDPC96", "A191RX")
    investment = _need("investment", "Q", "B008RA3Q086SBEA", "A008RA", "PNFIx")
    prices = _need("prices", "M", "CPIAUCSL")
    productivity = _need("measured_tfp", "Q", "dtfp"), _need("adjusted_tfp", "Q", "dtfp_util")
    latest = (
        _need("durables_orders", "M", "AMDMNOx"),
        _need("durables_backlog", "M", "AMDMUOx"),
        _need("consumption", "Q", "DNDGRA3Q086SBEA", "DNDGRA", "PCNDx"),
        _need("wage", "M", "AHETPI"),
        _need("funds_rate", "M", "FEDFUNDS"),
        _need("employment", "M", "PAYEMS"),
    )
    backlogs = [
        # The first name is that of the extract which `capdyn download --reference` makes.
        Need(
            f"{goods}_{item}",
            (Option(f"{goods}_{item}", "M"), Option(f"A{industry}{code}", "M", NAICS_KINDS)),
        )
        for goods, industry in (("capital_goods", "NDE"), ("core_capital_goods", "NXA"))
        for item, code in (("shipments", "VS"), ("backlog", "UO"))
    ]
    pressure = Need("supply_pressure", (Option("GSCPI", "M"),), optional=True)
    return {
        "productivity": Dataset((gdp, investment, *productivity)),
        "latest": Dataset((*latest, gdp, investment, prices, RECESSIONS)),
        "rates": Dataset((_need("bill_rate", "M", "TB3MS"), prices, RECESSIONS)),
        "capital_goods": Dataset((*backlogs, pressure), sample=None),
    }

"""The raw series for the data row of Table 3. The paper does not name its own, so all are proxies."""

from capdyn.config.dates import first_month, last_month
from capdyn.data.needs import Dataset, Need, Option
from capdyn.studies.lumpy_inventories.settings import Settings

_CODES = {
    "gdp": ("GDPC1", "GDPC96", "A191RX"),
    "nondurables": ("PCNDx", "PCNDGC96", "DNDGRX"),
    "services": ("PCESVx", "PCESVC96", "DSERRX"),
    "fixed_investment": ("FPIx", "FPIC1", "A007RA"),
    # These two come from one BEA table, so that their ratio is free of the base year.
    "inventory_change": ("A014RX",),
    "gdp_beside_inventories": ("A191RX",),
    "nonfarm_inventories": ("A373RX", "A373RX1", "A373RX1Q020SBEA"),
}


def datasets(settings: Settings) -> dict[str, Dataset]:
    start, end = first_month(settings.cycle.start), last_month(settings.cycle.end)
    needs = [
        Need(name, tuple(Option(code, "Q", proxy=True) for code in codes), start, end)
        for name, codes in _CODES.items()
    ]
    return {"accounts": Dataset(tuple(needs))}

"""The raw series that each estimate needs, and the names they go by in publishers' files."""

from capdyn.config.dates import first_month, last_month
from capdyn.data.needs import Dataset, Need, Option
from capdyn.studies.time_to_build.settings import Settings

RECESSIONS = Need("recessions", (Option("USREC", "M"),), optional=True)
_NAICS = ("m3_naics", "fred", "dated_series")  # FRED republishes Census's series under the same codes
_M3_ITEMS = {"shipments": "ANDEVS", "orders": "ANDENO", "backlog": "ANDEUO"}
_MACRO = {
    "gdp": ("Q", "GDPC1", "GDPC96", "A191RX", "rgdp"),
    "consumption": ("Q", "DNDGRA3Q086SBEA", "DNDGRA", "PCNDx"),
    "investment": ("Q", "B008RA3Q086SBEA", "A008RA", "PNFIx", "rnri"),
    "prices": ("M", "CPIAUCSL"),
    "wage": ("M", "AHETPI"),
    "funds_rate": ("M", "FEDFUNDS"),
    "employment": ("M", "PAYEMS"),
}


def datasets(settings: Settings) -> dict[str, Dataset]:
    durables = _durables(proxy=False)
    orders = _durables(proxy=True) if settings.backlog.measure == "durables" else _capital_goods(settings)
    return {
        "orders": Dataset((*orders, RECESSIONS)),
        "durables": Dataset((*durables, RECESSIONS)),
        "paper_vintage": Dataset((*orders, *_macro(settings, settings.paper_vintage or ""), RECESSIONS)),
        "newest_vintage": Dataset((*orders, *_macro(settings, ""), RECESSIONS)),
    }


def _capital_goods(settings: Settings) -> list[Need]:
    bases = {"naics": _NAICS} | ({} if settings.backlog.join == "naics_only" else {"sic": ("m3_sic",)})
    return [
        Need(
            f"{basis}_{item}",
            (Option(code, "M", kinds),),
            "1992-02",
            optional=basis == "sic" or item == "backlog",
        )
        for basis, kinds in bases.items()
        for item, code in _M3_ITEMS.items()
    ]


def _durables(proxy: bool) -> list[Need]:
    codes = {"durables_orders": "AMDMNOx", "durables_backlog": "AMDMUOx"}
    return [Need(name, (Option(code, "M", proxy=proxy),)) for name, code in codes.items()]


def _macro(settings: Settings, as_of: str) -> list[Need]:
    start, end = first_month(settings.var.start), last_month(settings.var.end) if settings.var.end else ""
    needs = [
        Need(name, tuple(Option(code, frequency) for code in codes), start, end, as_of)
        for name, (frequency, *codes) in _MACRO.items()
    ]
    if as_of:  # Ramey (2016) has nondurables of the paper's vintage only as spending and its deflator
        parts = {"nominal_consumption": "ncnd", "consumption_deflator": "pcnd"}
        needs += [Need(name, (Option(code, "Q", ("ramey",)),), optional=True) for name, code in parts.items()]
    return needs

"""The raw series that each estimate needs, and the names they go by in publishers' files."""

from capdyn.config.dates import first_month, last_month
from capdyn.config.likelihood import DATASET
from capdyn.data.needs import RECESSIONS, Dataset, Need, Option
from capdyn.studies.time_to_build.settings import Settings

NAICS_KINDS = ("m3_naics", "fred", "dated_series")  # FRED republishes Census's series under the same codes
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
_PRODUCTIVITY = {
    "tfp": ("dtfp", "Q"),
    "adjusted_tfp": ("dtfp_util", "Q"),
    "investment_tfp": ("dtfp_I_util", "Q"),
    "consumption_tfp": ("dtfp_C_util", "Q"),
}
_POLICY = {
    "monetary_shock": ("RRSHOCK", "M"),
    "gasoline_price": ("npgas", "M"),
    "rationing_factor": ("rvfactor", "M"),
    "defense_news": ("rameynews", "Q"),
    "nominal_gdp": ("ngdp", "Q"),
    "tax_shock": ("TAXU", "Q"),
}


def datasets(settings: Settings) -> dict[str, Dataset]:
    durables = _durables(proxy=False)
    orders = _durables(proxy=True) if settings.backlog.measure == "durables" else _capital_goods(settings)
    as_of = settings.paper_vintage or ""
    scored = (*orders, *_macro(settings, as_of))
    monthly = [need for need in _macro(settings, as_of) if need.options[0].frequency == "M"]
    return {
        "orders": Dataset((*orders, RECESSIONS)),
        "durables": Dataset((*durables, RECESSIONS)),
        "paper_vintage": Dataset((*scored, RECESSIONS)),
        "newest_vintage": Dataset((*orders, *_macro(settings, ""))),
        "monthly": Dataset((*orders, *monthly, *_monthly_activity(as_of))),
        "productivity_shocks": Dataset((*scored, *_external(_PRODUCTIVITY, proxy=False))),
        "policy_shocks": Dataset((*scored, *_external(_POLICY, proxy=True))),
    } | ({DATASET: Dataset((*orders, *_observed(settings)))} if settings.likelihood.models else {})


def _observed(settings: Settings) -> list[Need]:
    """What the `likelihood` block names: a series of the VAR, or else a publisher's code."""
    block = settings.likelihood
    span = first_month(block.start), last_month(block.end) if block.end else ""
    needs = []
    for name in block.all_codes:
        frequencies, *codes = _MACRO.get(name, ("QM", name))
        if name != "backlog_ratio":
            needs.append(
                Need(name, tuple(Option(code, each) for code in codes for each in frequencies), *span)
            )
    return needs


def _capital_goods(settings: Settings) -> list[Need]:
    bases = {"naics": NAICS_KINDS} | ({} if settings.backlog.join == "naics_only" else {"sic": ("m3_sic",)})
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


def _monthly_activity(as_of: str) -> list[Need]:
    consumption = (Option("DNDGRA3M086SBEA", "M"), Option("DPCERA3M086SBEA", "M", proxy=True))
    return [
        Need("industrial_production", (Option("INDPRO", "M"),), as_of=as_of),
        Need("monthly_consumption", consumption, as_of=as_of),
    ]


def _external(codes: dict[str, tuple[str, str]], proxy: bool) -> list[Need]:
    return [Need(name, (Option(code, frequency, proxy=proxy),)) for name, (code, frequency) in codes.items()]

"""The raw series that each estimate needs, and the names they go by in publishers' files.

A user's own dated files beat every proxy: `real_sales` with `real_inventories`, and either
`real_input_costs` or any of its parts, `materials_price`, `energy_price` and `shipments_deflator`. Ingested
series carry their need's name only, so optional needs called `own_...` tell which option was taken.
"""

from dataclasses import replace

from capdyn.data.needs import RECESSIONS, Dataset, Need, Option
from capdyn.studies.permanent_sales.settings import Settings

_NAICS = ("m3_naics", "fred", "dated_series")  # FRED republishes Census's series under the same codes
# The producer price indexes were renamed in 2016.
_CRUDE, _FINISHED = ("PPICRM", "WPSID62"), ("PPIFGS", "WPSFD49207")
INTERPOLATORS = {
    "ppi_crude": _CRUDE,
    "ppi_capital": ("PPICPE", "WPSFD41312"),
    "ppi_finished": _FINISHED,
    "ppi_intermediate": ("PPIITM", "WPSID61"),
}


def datasets(settings: Settings) -> dict[str, Dataset]:
    """Each repeats what it shares with the others, so that no estimate mixes real and simulated series."""
    sample, vintage = settings.sample, settings.paper_vintage
    as_of = vintage if vintage and sample.end and sample.end <= vintage else ""

    def dataset(*needs: Need) -> Dataset:
        dated = [replace(need, start=sample.start, end=sample.end or "", as_of=as_of) for need in needs]
        return Dataset((*dated, RECESSIONS))

    rates = Need("bill_rate", _exact("TB3MS")), Need("prices", _exact("CPIAUCSL"))
    main = _finished_goods() if sample.proxy == "finished_goods" else _manufacturing_and_trade()
    accounts = (
        Need("gdp", (Option("GDPC1", "Q"),), "2007-10", "2009-06"),
        Need("inventory_share", (Option("A014RE1Q156NBEA", "Q", proxy=True),), "2007-10", "2009-06"),
    )
    return {
        "rates": dataset(*rates),
        "main": dataset(*rates, *main, *_costs()),
        "finished_goods": dataset(*rates, *_finished_goods(), *_costs()),
        "monetary": dataset(*rates, *main, *_costs(), *_money()),
        "accounts": Dataset(accounts),
    }


def _exact(*codes: str) -> tuple[Option, ...]:
    return tuple(Option(code, "M") for code in codes)


def _proxy(*codes: str, kinds: tuple[str, ...] = ()) -> tuple[Option, ...]:
    return tuple(Option(code, "M", kinds, proxy=True) for code in codes)


def _own_quantities() -> list[Need]:
    return [Need(f"own_{name}", _exact(f"real_{name}"), optional=True) for name in ("sales", "inventories")]


def _manufacturing_and_trade() -> list[Need]:
    return [
        Need("trade_sales", _exact("real_sales") + _proxy("CMRMTSPLx", "CMRMTSPL")),
        Need("trade_inventory_ratio", _exact("real_inventories") + _proxy("ISRATIOx", "ISRATIO")),
        *_own_quantities(),
    ]


def _finished_goods() -> list[Need]:
    return [
        Need("shipments", _exact("real_sales") + _proxy("AMTMVS", kinds=_NAICS)),
        Need("sic_shipments", _exact("real_sales") + _proxy("AMTMVS", kinds=("m3_sic",)), optional=True),
        Need("finished_goods", _exact("real_inventories") + _proxy("AMTMFI", kinds=_NAICS)),
        Need("goods_deflator", _exact("shipments_deflator", "real_sales") + _proxy(*_FINISHED)),
        *_own_quantities(),
    ]


def _costs() -> list[Need]:
    whole = _exact("real_input_costs")
    return [
        Need("own_costs", whole, optional=True),
        Need("materials", whole + _exact("materials_price") + _proxy(*_CRUDE)),
        Need("wage", whole + _exact("CES3000000008")),
        Need("energy", whole + _exact("energy_price") + _proxy("PPIENG"), optional=True),
        Need("deflator", whole + _exact("shipments_deflator") + _proxy(*_FINISHED)),
    ]


def _money() -> list[Need]:
    return [
        Need("total_reserves", _exact("TOTRESNS")),
        Need("nonborrowed_reserves", _exact("NONBORRES")),
        Need("adjusted_nonborrowed", _exact("BOGNONBR"), optional=True),
        Need("funds_rate", _exact("FEDFUNDS")),
        Need("gdp_deflator", (Option("GDPCTPI", "Q"),)),
        *(Need(name, _exact(*codes), optional=True) for name, codes in INTERPOLATORS.items()),
    ]

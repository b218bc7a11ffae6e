"""The raw series that each estimate needs, and the names they go by in publishers' files.

A user's own dated files beat every proxy: `real_sales` with `real_inventories`, and either
`real_input_costs` or any of its parts, `materials_price`, `energy_price` and `shipments_deflator`. Ingested
series carry their need's name only, so optional needs called `own_...` tell which option was taken.

Next come BEA's monthly tables, which the paper uses. They serve only if all six series are at hand.
"""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from capdyn.data.catalog import Catalog
from capdyn.data.needs import RECESSIONS, Dataset, Need, Option, Selection, select
from capdyn.studies.permanent_sales.settings import Settings

_BEA = ("bea_nipa", "dated_series")
_NAICS = ("m3_naics", "fred", "dated_series")  # FRED republishes Census's series under the same codes
# The producer price indexes were renamed in 2016.
_CRUDE, _FINISHED = ("PPICRM", "WPSID62"), ("PPIFGS", "WPSFD49207")
INTERPOLATORS = {
    "ppi_crude": _CRUDE,
    "ppi_capital": ("PPICPE", "WPSFD41312"),
    "ppi_finished": _FINISHED,
    "ppi_intermediate": ("PPIITM", "WPSID61"),
}
# Total manufacturing in tables 2AU, 2AUI and 4AU3 (SIC) and 2BU, 2BUI and 4BU3 (NAICS).
BEA_CODES = {
    "bea_sic_sales": "KHPM",
    "bea_sic_deflator": "PSM",
    "bea_sic_stock": "STMF",
    "bea_naics_sales": "KP30",
    "bea_naics_deflator": "PK30",
    "bea_naics_stock": "KS30F",
}


def datasets(settings: Settings) -> dict[str, Dataset]:
    """Each repeats what it shares with the others, so that no estimate mixes real and simulated series.

    `newest` holds the main series in their newest vintage, and whichever of the others are at hand.
    """
    sample, vintage = settings.sample, settings.paper_vintage
    papers = vintage if vintage and sample.end and sample.end <= vintage else ""

    def dataset(*needs: Need, newest: bool = False) -> Dataset:
        # The reference files have the monthly series in two vintages, and the quarterly ones in one.
        dated = [
            replace(
                need,
                start=sample.start,
                end=sample.end or "",
                as_of="" if newest and need.options[0].frequency == "M" else papers,
            )
            for need in needs
        ]
        choose = partial(_choose, (*dated, RECESSIONS), settings.vintages)
        return Dataset((*dated, RECESSIONS), choose=choose)

    rates = Need("bill_rate", _exact("TB3MS")), Need("prices", _exact("CPIAUCSL"))
    main = _finished_goods() if sample.proxy == "finished_goods" else _manufacturing_and_trade()
    costs = [*_costs(), *(_bea() if sample.prefer_bea else ())]
    extras = [replace(need, optional=True) for need in (*_finished_goods(), *_money()) if need not in main]
    accounts = (
        Need("gdp", (Option("GDPC1", "Q"),), "2007-10", "2009-06"),
        Need("inventory_share", (Option("A014RE1Q156NBEA", "Q", proxy=True),), "2007-10", "2009-06"),
    )
    return {
        "rates": dataset(*rates),
        "main": dataset(*rates, *main, *costs),
        "finished_goods": dataset(*rates, *_finished_goods(), *costs),
        "monetary": dataset(*rates, *main, *costs, *_money()),
        "accounts": Dataset(accounts),
        "newest": dataset(*rates, *main, *costs, *extras, newest=True),
    }


def has_finished_goods(names: Collection[str]) -> bool:
    return all(need.optional or need.name in names for need in _finished_goods())


def has_money(names: Collection[str]) -> bool:
    return all(need.optional or need.name in names for need in _money())


def _choose(needs: tuple[Need, ...], pins: dict[str, str], catalog: Catalog) -> Selection:
    """BEA's tables displace the proxies for sales, inventories and the deflator, unless one is pinned."""
    found = select(needs, catalog, pins)
    quantities = {need.name for need in (*_manufacturing_and_trade(), *_finished_goods())}
    own = {"own_sales", "own_inventories"} & set(found.sources)
    if (
        own
        or quantities & set(pins) & {need.name for need in needs}
        or not set(BEA_CODES) & set(found.sources)
    ):
        return select([need for need in needs if not need.name.startswith("bea_")], catalog, pins)
    if not set(BEA_CODES) <= set(found.sources):
        return found  # the proxies serve, and the results say which of BEA's series is absent
    if "deflator" not in pins and ("deflator" not in found.sources or found.sources["deflator"].proxy):
        quantities.add("deflator")
    chosen = select([need for need in needs if need.name not in quantities], catalog, pins)
    # The paper's own index of materials prices is not published; a caveat names the PPI that we use.
    return replace(chosen, sources={name: s._replace(proxy=False) for name, s in chosen.sources.items()})


def _bea() -> list[Need]:
    return [
        *(Need(name, (Option(code, "M", _BEA),), optional=True) for name, code in BEA_CODES.items()),
        Need("bea_census_shipments", (Option("AMTMVS", "M", _NAICS),), optional=True),
        Need("bea_census_stock", (Option("AMTMFI", "M", _NAICS),), optional=True),
    ]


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
        Need("own_materials", _exact("materials_price"), optional=True),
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

"""Every public input: where it is published, what it must contain, and what serves if its host fails."""

import datetime as dt
from dataclasses import dataclass, replace
from pathlib import Path

from capdyn.data.download.pins import PINS, Pin

HOSTS = {
    "fred": "https://fred.stlouisfed.org",
    "fred_api": "https://api.stlouisfed.org",
    "stlouisfed": "https://www.stlouisfed.org",
    "census": "https://www.census.gov",
    "bea": "https://apps.bea.gov",
    "frbsf": "https://www.frbsf.org",
    "nyfed": "https://www.newyorkfed.org",
    "ramey": "https://econweb.ucsd.edu",
    "hansen": "https://www.ssc.wisc.edu",
    "github": "https://raw.githubusercontent.com",
    "jsdelivr": "https://cdn.jsdelivr.net",
    "software_heritage": "https://archive.softwareheritage.org",
}
MONTHS_SEARCHED = 12  # back from today, for a file whose name holds its date
_PANELS = "/-/media/project/frbstl/stlouisfed/research/fred-md"
_PANELS_PAGE = "/research/economists/mccracken/fred-databases"


@dataclass(frozen=True)
class Download:
    file: str  # relative to the data folder
    host: str  # a key of HOSTS
    paths: tuple[str, ...]  # tried in turn; those with {year} or {month} first, from the latest date back
    kind: str  # any, if empty
    series: str  # one that the file must hold, at this frequency
    frequency: str
    member: str = ""  # the file to take from a zip archive
    extract: str = ""  # the function in extracts.py that makes `file` from it
    page: str = ""  # where a person finds the file, if its name changes
    closed: bool = False  # no longer updated, and so never stale
    copies: tuple["Download", ...] = ()  # fetched if the publisher fails
    copies_suffice: bool = True  # else the pin is fetched as well
    pin: Pin | None = None  # the last resort
    pin_first: bool = False  # the publisher has it only in a large archive, or not at all

    def paths_on(self, today: dt.date) -> list[str]:
        months = (divmod(12 * today.year + today.month - 1 - back, 12) for back in range(MONTHS_SEARCHED + 1))
        dated = [
            path.format(year=year, month=f"{month + 1:02d}", last_year=year - 1)
            for year, month in months
            for path in self.paths
            if "{" in path
        ]
        return [*dict.fromkeys(dated), *(path for path in self.paths if "{" not in path)]


def _fred(name: str, frequency: str = "M") -> Download:
    path = f"/graph/fredgraph.csv?id={name}"
    return Download(f"macro/fred/{name}.csv", "fred", (path,), "fred", name, frequency)


def _pinned_fred(name: str, frequency: str = "M", folder: str = "fred_resaved") -> Download:
    return replace(_fred(name, frequency), pin=PINS[f"macro/{folder}/{name}.csv"])


def _panel(suffix: str, folder: str, series: str, copies: list[Download]) -> Download:
    """FRED has some of a panel's series, but not those that its authors spliced."""
    names = ("{year}-rev-{month}-" + suffix, "{year}-{month}-" + suffix, "current")
    paths, kind = tuple(f"{_PANELS}/{folder}/{name}.csv" for name in names), f"fred_{suffix}"
    item = Download(f"macro/{kind}/current.csv", "stlouisfed", paths, kind, series, suffix[0].upper())
    pin = PINS[f"macro/{kind}/2026-02-{suffix.upper()}.csv"]
    return replace(item, copies=tuple(copies), copies_suffice=False, pin=pin, page=_PANELS_PAGE)


def _m3(name: str, pin: str, *series: str) -> Download:
    stem = f"/manufacturing/m3/prel/historical_data/histshts/naics/{name}"
    paths = (f"{stem}.xlsx", f"{stem}.xls")
    item = Download(f"macro/census_m3/naics/{name}.xlsx", "census", paths, "m3_naics", series[0], "M")
    return replace(item, copies=tuple(map(_fred, series)), pin=PINS[f"macro/census_m3/{pin}"])


def _bea(section: int, series: str, frequency: str = "Q", tables: str = "Survey") -> Download:
    name = f"Section{section}All_xls.xlsx"
    path = f"/national/Release/XLS/{tables}/{name}"
    return Download(f"macro/bea/{name}", "bea", (path,), "bea_nipa", series, frequency)


def _ramey(workbook: str, archives: tuple[str, ...], series: str, frequency: str) -> Download:
    file, paths = f"macro/ramey/{workbook}", tuple(f"/~vramey/research/Ramey_HOM_{a}.zip" for a in archives)
    return Download(file, "ramey", paths, "ramey", series, frequency, workbook, closed=True, pin=PINS[file])


def _fixed(file: str, kind: str, series: str = "", frequency: str = "M") -> Download:
    return Download(file, "github", (), kind, series, frequency, closed=True, pin=PINS[file], pin_first=True)


def _old_panel(month: str, archive: str) -> Download:
    item = _fixed(f"macro/fred_md/{month}.csv", "fred_md", "AMDMUOx")
    return replace(item, host="stlouisfed", paths=(f"{_PANELS}/{archive}.zip",), member=Path(item.file).name)


_MONTHLY_COPIES = (
    *("INDPRO", "CMRMTSPL", "CES3000000008", "TOTRESNS", "NONBORRES"),
    *("WPSFD49207", "WPSID61", "WPSID62"),
)
_CONSUMPTION = _fred("DNDGRA3Q086SBEA", "Q")
_QUARTERLY_COPIES = ("GDPCTPI", "B008RA3Q086SBEA", "A014RE1Q156NBEA")
_FRED_MD = _panel("md", "monthly", "AMDMUOx", [_fred(name) for name in _MONTHLY_COPIES])
_FRED_QD = _panel("qd", "quarterly", "GDPC1", [_CONSUMPTION, *(_fred(n, "Q") for n in _QUARTERLY_COPIES)])
DOWNLOADS = (
    # The panels have these too, but FRED's own are up to a month ahead.
    replace(_pinned_fred("GDPC1", "Q", "fred"), copies=(_FRED_QD,)),
    *(replace(_fred(name), copies=(_FRED_MD,)) for name in ("CPIAUCSL", "FEDFUNDS", "PAYEMS", "TB3MS")),
    replace(_fred("DNDGRA3M086SBEA"), copies=(_FRED_MD,)),  # all consumption is its proxy
    *(_pinned_fred(name, folder="fred") for name in ("AHETPI", "USREC")),
    *(_pinned_fred(name) for name in ("PPIENG", "WPSFD41312")),
    replace(_pinned_fred("BOGNONBR"), closed=True),
    _FRED_MD,
    _FRED_QD,
    _old_panel("2004-11", "historical_fred-md"),
    _old_panel("2016-01", "historical-vintages-of-fred-md-2015-01-to-{last_year}-12"),
    _m3("naicsvsp", "naics/naicsvsp.xls", "ANDEVS", "ANXAVS", "AMTMVS"),
    _m3("naicsnop", "naics/naicsnop.xls", "ANDENO"),
    _m3("naicsuop", "capital_goods_2023-11_extract.csv", "ANDEUO", "ANXAUO"),
    _m3("naicsinvp", "naics/naicsinvp.xlsx", "AMTMFI"),
    _fixed("macro/census_m3/sic/vsp.xls", "m3_sic", "ANDEVS"),
    _fixed("macro/census_m3/sic/nop.xls", "m3_sic", "ANDENO"),
    replace(
        _bea(1, "A191RX"),
        copies=(_CONSUMPTION, _fred("A008RD3A086NBEA", "Y")),
        copies_suffice=False,  # inventory investment and GDP must come from one table
        pin=PINS["macro/bea/Section1All_xls.xlsx"],
    ),
    replace(
        _bea(5, "A373RX"),
        copies=(_fred("A373RX1Q020SBEA", "Q"),),
        pin=PINS["macro/bea/inventories_2016_extract.csv"],
    ),
    _bea(0, "KP30", "M", "Underlying"),
    Download(
        "macro/fernald/quarterly_tfp.xlsx",
        "frbsf",
        ("/wp-content/uploads/quarterly_tfp.xlsx",),
        "fernald",
        "dtfp_util",
        "Q",
        pin=PINS["macro/fernald/quarterly_tfp.xlsx"],
    ),
    Download(
        "macro/nyfed/gscpi_data.xlsx",
        "nyfed",
        ("/medialibrary/research/interactives/gscpi/downloads/gscpi_data.xlsx",),
        "",
        "GSCPI",
        "M",
    ),
    _ramey("Monetarydat.xlsx", ("monetary",), "RRSHOCK", "M"),
    _ramey("homgovdat.xlsx", ("govtspending", "govspend"), "rameynews", "Q"),
    _ramey("homtaxdat.xlsx", ("tax",), "TAXU", "Q"),
    _fixed("macro/ramey_vine/gasoline_price_extract.csv", "dated_series", "rvfactor"),
    replace(
        _fixed("firm/hall_hall_invest1993.csv", "firm_panel"),
        host="hansen",
        paths=("/~bhansen/econometrics/Econometrics%20Data.zip",),
        member="Invest1993.dta",
        extract="hall_and_hall_from_stata",
    ),
)

"""Every public input: where it is published, where it goes, and what it must contain."""

from dataclasses import dataclass

HOSTS = {
    "fred": "https://fred.stlouisfed.org",
    "fred_api": "https://api.stlouisfed.org",
    "stlouisfed": "https://www.stlouisfed.org",
    "census": "https://www.census.gov",
    "bea": "https://apps.bea.gov",
    "frbsf": "https://www.frbsf.org",
    "ramey": "https://econweb.ucsd.edu",
    "github": "https://raw.githubusercontent.com",
}


@dataclass(frozen=True)
class Download:
    file: str  # relative to the data folder
    host: str  # a key of HOSTS
    paths: tuple[str, ...]  # tried in turn
    kind: str
    series: str  # one that the file must hold, at this frequency
    frequency: str
    member: str = ""  # the file to take from a zip archive


@dataclass(frozen=True)
class ByHand:
    what: str
    where: str
    folder: str


def _fred(name: str, frequency: str) -> Download:
    return Download(
        f"macro/fred/{name}.csv", "fred", (f"/graph/fredgraph.csv?id={name}",), "fred", name, frequency
    )


def _panel(kind: str, folder: str, series: str, frequency: str) -> Download:
    path = f"/-/media/project/frbstl/stlouisfed/research/fred-md/{folder}/current.csv"
    return Download(f"macro/{kind}/current.csv", "stlouisfed", (path,), kind, series, frequency)


def _m3(name: str, series: str) -> Download:
    stem = f"/manufacturing/m3/prel/historical_data/histshts/naics/{name}"
    paths = (f"{stem}.xlsx", f"{stem}.xls")
    return Download(f"macro/census_m3/naics/{name}.xlsx", "census", paths, "m3_naics", series, "M")


def _bea(section: int, series: str) -> Download:
    name = f"Section{section}All_xls.xlsx"
    return Download(
        f"macro/bea/{name}", "bea", (f"/national/Release/XLS/Survey/{name}",), "bea_nipa", series, "Q"
    )


def _ramey(workbook: str, archives: tuple[str, ...], series: str, frequency: str) -> Download:
    paths = tuple(f"/~vramey/research/Ramey_HOM_{archive}.zip" for archive in archives)
    return Download(f"macro/ramey/{workbook}", "ramey", paths, "ramey", series, frequency, workbook)


_MONTHLY_FRED = (
    *("CPIAUCSL", "AHETPI", "FEDFUNDS", "PAYEMS", "USREC", "TB3MS", "UNDEUO", "UNXAUO", "DNDGRA3M086SBEA"),
    *("PPIENG", "WPSFD41312", "WPSFD49207", "WPSID61", "WPSID62", "BOGNONBR"),
)
DOWNLOADS = (
    _fred("GDPC1", "Q"),
    _fred("GDPCTPI", "Q"),
    *(_fred(name, "M") for name in _MONTHLY_FRED),
    _panel("fred_md", "monthly", "AMDMUOx", "M"),
    _panel("fred_qd", "quarterly", "GDPC1", "Q"),
    _m3("naicsvsp", "ANDEVS"),
    _m3("naicsnop", "ANDENO"),
    _m3("naicsuop", "ANDEUO"),
    _m3("naicsinvp", "AMTMFI"),
    _bea(1, "A191RX"),
    _bea(5, "A373RX"),
    Download(
        "macro/fernald/quarterly_tfp.xlsx",
        "frbsf",
        ("/wp-content/uploads/quarterly_tfp.xlsx",),
        "fernald",
        "dtfp_util",
        "Q",
    ),
    _ramey("Monetarydat.xlsx", ("monetary",), "RRSHOCK", "M"),
    _ramey("Technology_data.xlsx", ("technology",), "rgdp", "Q"),
    _ramey("homgovdat.xlsx", ("govtspending", "govspend"), "rameynews", "Q"),
    _ramey("homtaxdat.xlsx", ("tax",), "TAXU", "Q"),
    Download(
        "macro/ramey_vine/auxiliary_forecasting_data.csv",
        "github",
        ("/JakeOrchard/MPC2008-Public/HEAD/external_data/auxiliary_forecasting_data.csv",),
        "dated_series",
        "rvfactor",
        "M",
    ),
)

BY_HAND = (
    ByHand(
        "Census M3 shipments, new orders and unfilled orders on the SIC basis (1958-2001)",
        "the historical data pages of https://www.census.gov/manufacturing/m3/",
        "macro/census_m3/sic",
    ),
    ByHand(
        "Past vintages of FRED-MD (2004-11 and 2016-01 are closest to the papers)",
        "the archives at https://www.stlouisfed.org/research/economists/mccracken/fred-databases",
        "macro/fred_md",
    ),
    ByHand(
        "The firm panels of Hall and Hall (1993) and Schaller (1990), as csv",
        "the R packages hansen and pder",
        "firm",
    ),
    ByHand("CRSP and Compustat extracts (licensed)", "WRDS, as docs/wrds.md sets out", "wrds"),
)

"""Tell WRDS tables apart by their column names, since downloads have arbitrary file names."""

from collections.abc import Collection
from typing import NamedTuple


class Layout(NamedTuple):
    kind: str
    table: str
    identifier: str
    dates: tuple[str, ...]  # the column that dates a row, or the two that bound it
    ciz: bool = False


ANNUAL = Layout("compustat_annual", "Compustat annual", "gvkey", ("datadate",))
QUARTERLY = Layout("compustat_quarterly", "Compustat quarterly", "gvkey", ("datadate",))
LEGACY = Layout("crsp_monthly", "CRSP monthly (legacy)", "permno", ("date",))
CIZ = Layout("crsp_monthly", "CRSP monthly (CIZ)", "permno", ("mthcaldt",), ciz=True)
DELISTINGS = Layout("crsp_delistings", "CRSP delistings (legacy)", "permno", ("dlstdt",))
NAMES = Layout("crsp_names", "CRSP names (legacy)", "permno", ("namedt", "nameendt"))
CIZ_NAMES = Layout("crsp_names", "CRSP names (CIZ)", "permno", ("secinfostartdt", "secinfoenddt"), ciz=True)
LINK = Layout("ccm_link", "CRSP-Compustat link", "gvkey", ("linkdt", "linkenddt"))
LAYOUTS = (ANNUAL, QUARTERLY, LEGACY, CIZ, DELISTINGS, NAMES, CIZ_NAMES, LINK)


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


_ANNUAL_ITEMS = _names(
    "at lt seq ceq sale ni ib ibc dp dpc capx capxv ppegt ppent ppeveb invt dltt oancf oiadp oibdp pstkrv"
)
_QUARTERLY_ITEMS = _names("fyearq fqtr datacqtr datafqtr atq ltq seqq ceqq saleq niq ibq ibcomq invtq capxy")
_CIZ_ITEMS = _names("mthret mthretx mthprc mthcap")
_LEGACY_ITEMS = _names("ret retx prc shrout")
_DATES = {name for layout in LAYOUTS for name in layout.dates}
_DATES |= _names("yyyymm nameenddt rdq dldte ipodate apdedate fdate pdate exdt paydt dclrdt rcrddt altprcdt")
_CODES = _names(
    "indfmt datafmt consol popsrc curcd curcdq costat fic loc aftnt1 linktype linkprim "
    "sharetype securitytype securitysubtype usincflg issuertype primaryexch tradingstatusflg conditionaltype "
    "mthprcflg mthdelflg shrcls"
)
_TEXTS = _names("conm comnam issuernm tic ticker cusip ncusip hdrcusip liid datacqtr datafqtr")
_NUMBERS = _ANNUAL_ITEMS | _QUARTERLY_ITEMS | _CIZ_ITEMS | _LEGACY_ITEMS
_NUMBERS |= _names("gvkey permno permco lpermno lpermco fyear fyr shrcd exchcd siccd dlret dlstcd")


def recognise(columns: Collection[str]) -> Layout | None:
    """The layout that has these lower-case column names, if any."""
    names = set(columns)
    if {"gvkey", "datadate"} <= names:
        return QUARTERLY if names & _QUARTERLY_ITEMS else ANNUAL if names & _ANNUAL_ITEMS else None
    if "gvkey" in names and names & {"linktype", "linkdt"}:
        return LINK
    if "permno" not in names:
        return None
    if names & {"mthcaldt", "yyyymm"} and names & _CIZ_ITEMS:
        return CIZ if "mthcaldt" in names else CIZ._replace(dates=("yyyymm",))
    if "date" in names and names & _LEGACY_ITEMS:
        return LEGACY
    if {"namedt", "nameenddt"} <= names:  # as `stocknames` spells it
        return NAMES._replace(dates=("namedt", "nameenddt"))
    return next((layout for layout in (DELISTINGS, NAMES, CIZ_NAMES) if layout.dates[0] in names), None)


def column_type(name: str, unknown: str = "number") -> str:
    """How `ColumnFile.read` is to take a column."""
    if name in _DATES:
        return "date"
    if name in _CODES or name.endswith("_fn"):
        return "code"
    return "text" if name in _TEXTS else "number" if name in _NUMBERS else unknown

"""The SQL that asks WRDS for what the two studies of firms read."""

import textwrap
from collections.abc import Collection
from dataclasses import dataclass

FIRST_YEAR = 1980  # capital starts from book value in the year before Eberly, Rebelo and Vincent's sample
PRESENTATION = {"indfmt": "INDL", "datafmt": "STD", "consol": "C", "popsrc": "D"}


@dataclass(frozen=True)
class Part:
    """Columns of one table of the database. The studies can do without the `optional` ones."""

    table: str
    required: str = ""
    optional: str = ""
    keys: tuple[str, ...] = ()  # that join it to the query's first table

    @property
    def alias(self) -> str:
        return self.table.partition(".")[2]

    @property
    def columns(self) -> list[str]:
        return f"{self.required} {self.optional}".split()


@dataclass(frozen=True)
class Query:
    name: str  # on the command line
    product: str  # what the institution subscribes to
    parts: tuple[Part, ...]
    date: str = ""  # the column by which it is cut into years
    fiscal: bool = False  # Compustat's fiscal year holds the year ends from June to the next May

    @property
    def table(self) -> str:
        return self.parts[0].table

    @property
    def file(self) -> str:
        return f"{self.parts[0].alias}.parquet"

    def years(self, first: int, last: int) -> range:
        """The pieces for these fiscal years. The last of them ends in the following calendar year."""
        return range(first, last + 1 + (not self.fiscal)) if self.date else range(1)

    def columns(self, absent: Collection[str] = ()) -> list[str]:
        """As `alias.column`, which is also how `absent` names those to leave out."""
        names = [f"{part.alias}.{column}" for part in self.parts for column in part.columns]
        return [name for name in names if name not in absent]

    def sql(self, years: range, absent: Collection[str] = ()) -> str:
        main, columns = self.parts[0], self.columns(absent)
        lines = [
            textwrap.fill(f"SELECT {', '.join(columns)}", 100, subsequent_indent="  "),
            f"FROM {main.table} AS {main.alias}",
        ]
        lines += [
            f"LEFT JOIN {part.table} AS {part.alias} USING ({', '.join(part.keys)})"
            for part in self.parts[1:]
            if any(name.startswith(f"{part.alias}.") for name in columns)
        ]
        tests = [
            f"{main.alias}.{key} = '{code}'" for key, code in PRESENTATION.items() if key in main.columns
        ]
        if self.date:
            date, day = f"{main.alias}.{self.date}", "06-01" if self.fiscal else "01-01"
            tests.append(f"{date} >= '{years.start}-{day}' AND {date} < '{years.stop}-{day}'")
        return "\n".join(lines + ["WHERE " + "\n  AND ".join(tests)] * bool(tests))


_KEYS = "gvkey datadate indfmt datafmt consol popsrc"
_ANNUAL = (
    Part(
        "comp.funda",
        f"{_KEYS} fyear curcd capx ppegt ppent dp ibc dpc oiadp dltt invt",
        "capxv sppe ppevbb ppevr ppevo ppeveb oancf xidoc txdc esubc sppiv fopo recch invch apalch txach "
        "aoloch pstkrv sich prcc_f csho",
    ),
    Part("comp.funda_fncd", optional="sale_fn", keys=tuple(_KEYS.split())),
    Part("comp.company", optional="sic dlrsn", keys=("gvkey",)),
)
_QUARTERLY = Part(
    "comp.fundq",
    f"{_KEYS} fyearq fqtr curcdq capxy invtq ibcomq atq",
    "fyr datacqtr rdq seqq ceqq pstkq pstkrq ltq txditcq txdbq",
)
# No filter on status: a stock is no longer active in the month of its delisting return.
_MONTHLY = Part(
    "crsp.msf_v2",
    "permno mthcaldt permco mthret mthprc mthcap siccd sharetype securitytype securitysubtype usincflg "
    "issuertype primaryexch tradingstatusflg conditionaltype",
    "mthdelflg",
)
_LINK = Part("crsp.ccmxpf_lnkhist", "gvkey linkdt linkenddt lpermno linktype linkprim")

QUERIES = {
    query.name: query
    for query in (
        Query("annual", "Compustat North America", _ANNUAL, "datadate", fiscal=True),
        Query("quarterly", "Compustat North America", (_QUARTERLY,), "datadate"),
        Query("monthly", "CRSP US Stock", (_MONTHLY,), "mthcaldt"),
        Query("link", "CRSP/Compustat Merged", (_LINK,)),
    )
}

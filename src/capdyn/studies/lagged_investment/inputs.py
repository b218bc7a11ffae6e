"""Which files give the panel of firms: a WRDS extract, else a tidy panel, else the sample.

The SEC's files are a dataset apart, so they never take the place of the panel that is scored.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from capdyn.data.catalog import Catalog, Entry
from capdyn.data.needs import Dataset, Need, Option, Selection, select
from capdyn.data.sec.kinds import ACCOUNTS, SUBMISSIONS
from capdyn.data.source import Source
from capdyn.studies.lagged_investment.settings import RATIOS, Settings, Tidy

HALL_AND_HALL = {"investment_rate": "inva", "q": "vala", "cash_flow_rate": "cfa", "capital": "netcap"}
LEVELS = {"investment_rate": "investment", "cash_flow_rate": "cash_flow"}  # divided by capital if need be
_DEFLATORS = (("A008RD3A086NBEA", "Y"), ("A008RD", "Y"), ("A008RD3Q086SBEA", "Q"), ("A008RD", "Q"))
NEEDS = (
    Need("firms", (Option(kinds=("compustat_annual",)), Option(kinds=("firm_panel",), proxy=True))),
    Need("stocks", (Option(kinds=("crsp_monthly",)),), optional=True),
    Need("names", (Option(kinds=("crsp_names",)),), optional=True),
    Need("links", (Option(kinds=("ccm_link",)),), optional=True),
    Need("capital_prices", tuple(Option(*series) for series in _DEFLATORS), optional=True),
    Need("aggregate_investment", (Option("A008RC", "Y"),), optional=True),
)
FILINGS = Need("filings", (Option(kinds=ACCOUNTS),))


class Choice(NamedTuple):
    selection: Selection
    own_panel: bool  # the user's data, and so neither the sample nor Hall and Hall
    passed_over: list[str]


def datasets(settings: Settings) -> dict[str, Dataset]:
    return {
        "firms": Dataset(NEEDS, choose=lambda catalog: choose(catalog, settings).selection),
        "sec": Dataset((FILINGS,), sample=None, choose=lambda catalog: choose_filings(catalog, settings)),
    }


def choose_filings(catalog: Catalog, settings: Settings) -> Selection:
    """Every SEC file, since each may add firms, years or industries. A pin leaves one file of accounts."""
    chosen = select((FILINGS,), catalog, settings.vintages)
    if chosen.missing:
        return chosen
    kinds = (SUBMISSIONS,) if FILINGS.name in settings.vintages else (*ACCOUNTS, SUBMISSIONS)
    others = [
        Source(entry.file, entry.sha256, about.kind, "", "", about.start, about.end, False)
        for entry in catalog.entries
        if (about := entry.description).kind in kinds and entry.file != chosen.sources[FILINGS.name].file
    ]
    return Selection(chosen.sources | {f"{FILINGS.name}_{i}": source for i, source in enumerate(others, 2)})


def is_hall_and_hall(columns: Collection[str]) -> bool:
    return set(HALL_AND_HALL.values()) <= set(columns)


def tidy_names(columns: Collection[str], tidy: Tidy) -> dict[str, str]:
    """The column that holds each variable, for those that a tidy panel has."""
    names = HALL_AND_HALL if is_hall_and_hall(columns) else {name: name for name in HALL_AND_HALL}
    names = names | {level: level for level in LEVELS.values()}
    names |= {name: column.lower() for name, column in tidy.columns.items()}
    return {name: column for name, column in names.items() if column in columns}


def missing_ratios(names: Collection[str]) -> list[str]:
    derived = [ratio for ratio, level in LEVELS.items() if level in names and "capital" in names]
    return [ratio for ratio in RATIOS if ratio not in names and ratio not in derived]


def choose(catalog: Catalog, settings: Settings) -> Choice:
    """Select by columns as well as by kind, since a data folder may hold tables meant for other studies."""

    def usable(entry: Entry) -> bool:
        if entry.description.kind == "compustat_annual":
            return bool({"capxv", "capx"} & set(entry.description.columns))
        return not missing_ratios(tidy_names(entry.description.columns, settings.tidy))

    tables = [
        entry for entry in catalog.entries if entry.description.kind in ("compustat_annual", "firm_panel")
    ]
    public = [entry for entry in tables if is_hall_and_hall(entry.description.columns)]
    fit = [entry for entry in tables if usable(entry)]
    offered = [entry for entry in fit if entry not in public] or fit
    if "firms" in settings.vintages or (settings.tidy.columns and not fit):
        offered = tables  # the user has a file in mind, and its reader will say what it lacks
    others = [entry for entry in catalog.entries if entry not in tables]
    selection = select(NEEDS, replace(catalog, entries=(*offered, *others)), settings.vintages)
    source = selection.sources.get("firms")
    if source and source.proxy:
        selection = Selection({"firms": source})
    own = source is not None and source.file not in {entry.file for entry in public}
    return Choice(selection, own, [entry.file for entry in tables if entry not in fit])

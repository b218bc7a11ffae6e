"""From a WRDS download to the panel: Compustat's items, CRSP's market values and the price of capital."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from capdyn.data.series import load_sources
from capdyn.data.source import Source
from capdyn.data.wrds import compustat, crsp, link
from capdyn.data.wrds.attrition import Attrition
from capdyn.data.wrds.extract import Extract
from capdyn.errors import DataError
from capdyn.studies.lagged_investment.empirics import appendix, selection
from capdyn.studies.lagged_investment.settings import PanelChoice, Wrds

_OWN_PRICES = ("prcc_f", "csho")  # Compustat's closing price and shares, for users without CRSP
_ALTERNATIVES = (("capxv", "capx"), ("ppeveb", "ppegt"))


class Loaded(NamedTuple):
    """Compustat's items with market values, and the price of capital by year."""

    rows: pd.DataFrame
    prices: pd.Series
    window: selection.Window
    log: Attrition
    caveats: list[str]


def read_extract(
    folder: Path, sources: Mapping[str, Source], readings: Wrds, choice: PanelChoice
) -> selection.FirmData:
    """`sources` names a file for each need of `inputs.NEEDS` that is met."""
    loaded = load_extract(folder, sources, readings, choice)
    _, _, window, log, caveats = loaded
    rows = selection.flag_firms(filtered_ratios(loaded, readings), choice, log)
    log.notices[:] = [notice.replace(f"{folder}/", "") for notice in log.notices]
    return selection.FirmData(rows, window, log, caveats + selection.window_caveats(window))


def filtered_ratios(loaded: Loaded, readings: Wrds) -> pd.DataFrame:
    """Appendices 6.1 and 6.2."""
    loaded.log.start("Appendix 6.2", len(loaded.rows), "firm-years")
    rows = appendix.construct(loaded.rows, loaded.prices, readings)
    return appendix.apply_filters(
        selection.within_window(rows, loaded.window, loaded.log), readings, loaded.log
    )


def load_extract(
    folder: Path, sources: Mapping[str, Source], readings: Wrds, choice: PanelChoice, more: Sequence[str] = ()
) -> Loaded:
    """`more` are further items to read if the extract has them."""
    files = {need: folder / source.file for need, source in sources.items()}
    log, header = Attrition(), Extract.open(files["firms"], "compustat_annual")
    unlinked = "stocks" in files and "links" not in files and "lpermno" not in header
    if unlinked and all(name in header for name in _OWN_PRICES):  # the link is a subscription of its own
        del files["stocks"]
    caveats = _check_columns(header, readings, "stocks" in files)
    required, optional = appendix.items(readings)
    required += [] if "stocks" in files else _OWN_PRICES
    optional += [item for item in more if item not in (*required, *optional)]
    rows = compustat.read_annual(files["firms"], required, optional, attrition=log)
    window = selection.choose_window(rows["fyear"], choice)
    # Capital starts from book value in the year before the sample, however much more was downloaded.
    first = window.start - 1
    rows = log.keep(rows, rows["fyear"].between(first, window.end), f"fiscal years {first}-{window.end}")
    if "stocks" in files:
        rows, last = _with_crsp(rows, files, log)
        if last < window.end - 1:
            caveats.append(f"CRSP's data stop early, in {last}, so later years have no Q.")
    else:
        rows["equity"] = rows["prcc_f"].where(rows["prcc_f"] > 0) * rows["csho"]
    rows = rows.rename(columns={"gvkey": "firm", "fyear": "year"}).sort_values(
        ["firm", "year"], ignore_index=True
    )

    prices = pd.Series(1.0, range(first, window.end + 1))
    if "capital_prices" in sources:
        prices = yearly_series(folder, sources, "capital_prices").reindex(prices.index)
        if not (prices[rows["year"].unique()] > 0).all():
            raise DataError(f"{files['capital_prices']}: the deflator must cover {first}-{window.end}.")
    else:
        caveats.append("Capital is at historical cost: add FRED's A008RD3A086NBEA to the data folder.")
    return Loaded(rows, prices, window, log, caveats)


def investment_totals(
    folder: Path, sources: Mapping[str, Source], readings: Wrds, year: int
) -> dict[str, float]:
    """`private` and `corporate` non-residential investment in $ million, as far as they are known."""
    totals = {"corporate": readings.corporate_investment}
    if "aggregate_investment" in sources:
        totals["private"] = yearly_series(folder, sources, "aggregate_investment").get(year)
    return {name: total for name, total in totals.items() if total}


def yearly_series(folder: Path, sources: Mapping[str, Source], need: str) -> pd.Series:
    """Means by calendar year."""
    series = load_sources(folder, {need: sources[need]})[need]
    return series.groupby(series.index.year).mean()


def _check_columns(header: Extract, readings: Wrds, has_crsp: bool) -> list[str]:
    """Refuse a file that cannot give the ratios; return caveats for absences that change their meaning."""
    for names in _ALTERNATIVES:
        if not any(name in header for name in names):
            header.require([" or ".join(names)])
    caveats = [
        f"The extract has no column {name}, so that merger filter removes nothing."
        for name in appendix.merger_items(readings)
        if name not in header
    ]
    if "sich" not in header and "sic" not in header and not has_crsp:
        caveats.append("The extract has no industry, so all firms share one depreciation rate.")
    if has_crsp:
        return caveats
    if not all(name in header for name in _OWN_PRICES):
        raise DataError(
            f"{header.path}: Q needs market values. Add CRSP's monthly file to the data folder, or the "
            f"columns {' and '.join(_OWN_PRICES)} to this extract; docs/wrds.md lists what to request."
        )
    return [*caveats, "Market values are Compustat's, since there is no CRSP file or no link to it."]


def _with_crsp(rows: pd.DataFrame, files: Mapping[str, Path], log: Attrition) -> tuple[pd.DataFrame, int]:
    """Add the value of all share classes in the month that ends the fiscal year; also CRSP's last year."""
    stocks = crsp.read_monthly(files["stocks"], require=(), names=files.get("names"), attrition=log)
    links = link.read_links(files["links"], attrition=log) if "links" in files else None
    rows = link.attach_permno(rows, links, attrition=log)
    values = stocks[["permno", "month", "company_value", "sic"]].set_axis(
        ["permno", "month", "equity", "crsp_sic"], axis=1
    )
    rows = rows.merge(values, on=["permno", "month"], how="left")
    return rows.assign(sic=rows["sic"].fillna(rows["crsp_sic"])), int(stocks["month"].max()) // 12

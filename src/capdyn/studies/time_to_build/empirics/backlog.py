"""Time to build as the backlog ratio, in months (Meier 2016, section 2 and appendix A).

Census defines new orders as shipments plus the change in unfilled orders, so one level of the backlog
gives all the others. That level is read from Census's unfilled-orders file, or else set in the config.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from capdyn.errors import DataError
from capdyn.studies.time_to_build.settings import Backlog

RATIOS = ["ratio", "ex_post"]
_PLAUSIBLE_MONTHS = (0.2, 60)


class OrderBook(NamedTuple):
    """Monthly `shipments, orders, backlog, ratio, ex_post, basis`, and what had to be assumed."""

    frame: pd.DataFrame
    caveats: tuple[str, ...] = ()


def order_book(series: Mapping[str, pd.Series], settings: Backlog) -> OrderBook:
    if settings.measure == "durables":
        return OrderBook(durables_book(series, settings.timing))
    naics = _census_book(series, "naics", settings.naics_first_backlog, settings.timing)
    assumed = [] if "naics_backlog" in series else [f"${settings.naics_first_backlog:,.0f} million in 1992"]
    caveats = []
    if settings.join != "naics_only" and {"sic_shipments", "sic_orders"} <= series.keys():
        months = settings.sic_first_backlog_months
        sic = _census_book(series, "sic", months * series["sic_shipments"].iloc[0], settings.timing)
        frame = _join(sic, naics, rescale=settings.join == "rescale")
        if "sic_backlog" not in series:
            assumed.insert(0, f"{months:g} months of shipments in {sic.index[0].year}")
    else:
        frame = naics
        caveats.append(f"Without the SIC-basis files, time to build starts in {naics.index[0].year}.")
    if assumed:
        caveats.append(f"Rests on an assumed backlog of {' and '.join(assumed)}.")
    return OrderBook(frame, tuple(caveats))


def durables_book(series: Mapping[str, pd.Series], timing: str) -> pd.DataFrame:
    """All durable goods, from FRED-MD: it publishes the backlog, so nothing is assumed."""
    orders, backlog = series["durables_orders"], series["durables_backlog"]
    return _book((orders - backlog.diff()).dropna(), orders, backlog, timing, "durables")


def published_book(shipments: pd.Series, backlog: pd.Series, timing: str) -> pd.DataFrame:
    """From Census's own unfilled orders, on the NAICS basis."""
    return _book(shipments, shipments + backlog.diff(), backlog, timing, "naics")


def ex_post_months(backlog: np.ndarray, shipments: np.ndarray) -> np.ndarray:
    """How long the shipments from month t on take to clear `backlog[t]`; NaN if the data stop first."""
    shipped = np.r_[0.0, np.nancumsum(shipments)]
    months = np.arange(len(shipped), dtype=float)
    cleared = np.interp(shipped[:-1] + backlog, shipped, months, right=np.nan)
    gaps = np.r_[0, np.cumsum(np.isnan(shipments))]
    return np.where(np.interp(cleared, months, gaps) == gaps[:-1], cleared - months[:-1], np.nan)


def _census_book(series: Mapping[str, pd.Series], basis: str, first: float, timing: str) -> pd.DataFrame:
    shipments, orders = series[f"{basis}_shipments"], series[f"{basis}_orders"]
    published = series.get(f"{basis}_backlog")
    net_orders = (orders - shipments).reindex(shipments.index)
    net_orders.iloc[0] = 0.0  # the level is that at the end of the first month, whose orders are blank
    cumulated = net_orders.cumsum(skipna=False)
    if published is not None:
        backlog = published.combine_first(cumulated + (published - cumulated).ffill().bfill())
    else:
        _require_unbroken(net_orders, basis)
        backlog = first + cumulated
    return _book(shipments, orders, backlog, timing, basis)


def _require_unbroken(net_orders: pd.Series, basis: str) -> None:
    code = f"{basis.upper()} orders (ANDENO) or shipments (ANDEVS)"
    if basis == "naics" and str(net_orders.index[0]) != "1992-01":
        gap = "1992-01, the month of backlog.naics_first_backlog"
    elif len(missing := (inside := net_orders[: net_orders.last_valid_index()]).index[inside.isna()]):
        gap = str(missing[0])
    else:
        return
    raise DataError(
        f"{code} lack {gap}, so the backlog cannot be cumulated. "
        "Supply the whole series, or Census's unfilled orders (ANDEUO)."
    )


def _book(
    shipments: pd.Series, orders: pd.Series, backlog: pd.Series, timing: str, basis: str
) -> pd.DataFrame:
    frame = pd.DataFrame({"shipments": shipments, "orders": orders, "backlog": backlog})
    span = frame[["shipments", "backlog"]].dropna().index
    if span.empty:
        raise DataError(f"The {basis} shipments and backlog have no month in common.")
    frame = frame.reindex(pd.period_range(span[0], span[-1]))
    if timing == "opening":
        # The first month has no earlier backlog; its closing one differs by about 1%.
        opening = backlog.shift(freq="M").reindex(frame.index)
        frame["backlog"] = opening.fillna(frame["backlog"].iloc[:1])
    frame["ratio"] = frame["backlog"] / frame["shipments"]
    clearing = frame["shipments"].shift(0 if timing == "opening" else -1)
    frame["ex_post"] = ex_post_months(frame["backlog"].to_numpy(), clearing.to_numpy())
    odd = frame["ratio"].dropna().loc[lambda ratio: ~ratio.between(*_PLAUSIBLE_MONTHS)]
    if len(odd):
        raise DataError(
            f"The {basis} backlog comes to {odd.iloc[0]:.3g} months of shipments in {odd.index[0]}. "
            "Check that its series share their units, and the levels set under time_to_build.backlog."
        )
    return frame.assign(basis=basis)


def _join(sic: pd.DataFrame, naics: pd.DataFrame, rescale: bool) -> pd.DataFrame:
    first = naics.index[0]
    if first not in sic["ratio"].dropna().index:
        raise DataError(
            f"The SIC series do not reach {first}, where NAICS starts. Set backlog.join: naics_only."
        )
    earlier = sic.loc[: first - 1].copy()
    if rescale:
        earlier[RATIOS] *= naics.at[first, "ratio"] / sic.at[first, "ratio"]
    return pd.concat([earlier, naics])

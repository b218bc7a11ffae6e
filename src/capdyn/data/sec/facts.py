"""Tagged figures from either of the SEC's layouts, screened and packed into one compact form."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from tempfile import TemporaryFile
from typing import IO

import numpy as np
import pandas as pd

from capdyn.data.wrds.attrition import Attrition

# For each item, the tags that firms use for it, the closest first.
BALANCES = {
    "assets": ("Assets",),
    "ppe": (
        "PropertyPlantAndEquipmentNet",
        "PropertyPlantAndEquipmentAndFinanceLeaseRightOfUseAssetAfterAccumulatedDepreciationAndAmortization",
    ),
    "inventories": ("InventoryNet", "InventoryNetOfAllowancesCustomerAdvancesAndProgressBillings"),
    "debt": (
        "LongTermDebtNoncurrent",
        "LongTermDebtAndCapitalLeaseObligations",
        "LongTermDebt",
        "LongTermNotesPayable",
        "ConvertibleDebtNoncurrent",
    ),
}
FLOWS = {
    "capex": (
        "PaymentsToAcquirePropertyPlantAndEquipment",
        "PaymentsToAcquireProductiveAssets",
        "PaymentsToAcquireOilAndGasPropertyAndEquipment",
    ),
    "cash_flow": (
        "NetCashProvidedByUsedInOperatingActivities",
        "NetCashProvidedByUsedInOperatingActivitiesContinuingOperations",
    ),
    "revenue": (
        "Revenues",
        "RevenueFromContractWithCustomerExcludingAssessedTax",
        "RevenueFromContractWithCustomerIncludingAssessedTax",
        "SalesRevenueNet",
    ),
    "net_income": ("NetIncomeLoss", "ProfitLoss"),
}
FLOAT, FLOAT_TAG = "public_float", "EntityPublicFloat"
ITEMS = BALANCES | FLOWS | {FLOAT: (FLOAT_TAG,)}
TAGS = [tag for tags in ITEMS.values() for tag in tags]
ITEM_OF_TAG = np.repeat(np.arange(len(ITEMS)), [len(tags) for tags in ITEMS.values()])
IS_FLOW = np.array([item in FLOWS for item in ITEMS])

_ANNUAL_FORMS = [form + amended for form in ("10-K", "10-KT", "20-F", "40-F") for amended in ("", "/A")]
_FORMS = [*_ANNUAL_FORMS, "10-Q", "10-Q/A", "10-QT", "10-QT/A"]
_PACKED = np.dtype(
    [
        ("firm", "i8"),
        ("tag", "i1"),
        ("quarters", "i1"),  # that a flow covers; 0 for a balance
        ("day", "i4"),  # the period's last, counted from 1970
        ("exact", "?"),  # the quarterly data sets round it to a month's end
        ("annual", "?"),  # from an annual report
        ("filed", "i4"),
        ("filing", "i8"),  # the accession number
        ("value", "f8"),
    ]
)
_BUCKETS = 61  # a prime, which spreads any pattern in the identifiers
GROUP_ROWS = 300_000


@dataclass
class Tally:
    """Rows lost at each step, summed over batches."""

    read: int = 0
    lost: Counter[str] = field(default_factory=Counter)

    def keep(self, frame: pd.DataFrame, wanted: pd.Series, step: str) -> pd.DataFrame:
        self.lost[step] += int((~wanted).sum())
        return frame[wanted]

    def write(self, log: Attrition, table: str, first_step: str) -> None:
        log.start(table, self.read, first_step)
        for step, lost in self.lost.items():
            log.record(step, log.steps[-1].left, log.steps[-1].left - lost)


def screen(raw: pd.DataFrame, tally: Tally, exact: bool) -> np.ndarray:
    """Pack the usable rows of `firm, tag, whole, unit, form, end, quarters, filed, filing, value`.

    `tag` is a position in `TAGS`, `whole` is false for a segment or subsidiary, and `quarters` is missing
    if the period is no whole number of them.
    """
    tally.read += len(raw)
    raw = tally.keep(raw, raw["whole"], "for the whole firm, not a segment")
    raw = tally.keep(raw, raw["unit"] == "USD", "in US dollars")
    raw = tally.keep(raw, raw["form"].isin(_FORMS), "from an annual or quarterly report")
    dated = raw["end"].between("1990-01-01", raw["filed"]) & raw["filing"].notna()
    raw = tally.keep(raw, dated & np.isfinite(raw["value"]), "with a value, for a period ended when filed")
    flow = IS_FLOW[ITEM_OF_TAG[raw["tag"]]]
    fits = raw["quarters"].isin([1, 2, 3, 4]).where(flow, raw["quarters"] == 0)
    raw = tally.keep(raw, fits, "a balance, or a flow over one to four quarters")
    packed = np.empty(len(raw), _PACKED)
    for name in ("firm", "tag", "quarters", "filing", "value"):
        packed[name] = raw[name].to_numpy(dtype=_PACKED[name])
    for name, column in (("day", "end"), ("filed", "filed")):
        packed[name] = raw[column].to_numpy().astype("datetime64[D]").astype(np.int32)
    packed["exact"], packed["annual"] = exact, raw["form"].isin(_ANNUAL_FORMS)
    return packed


def filing_numbers(accessions: pd.Series) -> pd.Series:
    """`0001045810-12-000013` as a whole number; missing for anything else."""
    text = accessions.astype("string[pyarrow]")
    digits = text.where(text.str.fullmatch(r"[0-9]{10}-[0-9]{2}-[0-9]{6}").fillna(False)).str.replace("-", "")
    return digits.astype("int64[pyarrow]")


class Spool(ExitStack):
    """Facts on disk, grouped by firm, so that only a small part of them is ever in memory."""

    def __init__(self) -> None:
        super().__init__()
        self._files: dict[int, IO[bytes]] = {}

    def add(self, facts: np.ndarray) -> None:
        buckets = facts["firm"] % _BUCKETS
        for bucket in np.unique(buckets):
            if bucket not in self._files:
                self._files[bucket] = self.enter_context(TemporaryFile())  # noqa: SIM115 (closed with self)
            self._files[bucket].write(facts[buckets == bucket].tobytes())

    def groups(self) -> Iterator[pd.DataFrame]:
        """Each holds all the facts of its firms. Small buckets are joined, up to `GROUP_ROWS`."""
        if not self._files:
            yield pd.DataFrame(np.empty(0, _PACKED))
        pending: list[np.ndarray] = []
        for position, file in enumerate(self._files.values(), 1):
            file.seek(0)
            pending.append(np.frombuffer(file.read(), _PACKED))
            if sum(map(len, pending)) >= GROUP_ROWS or position == len(self._files):
                yield pd.DataFrame(np.concatenate(pending))
                pending = []

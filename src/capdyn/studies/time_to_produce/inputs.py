"""The licensed extracts that Table C.1 needs."""

from capdyn.config.dates import last_month
from capdyn.data.needs import Dataset, Need, Option
from capdyn.studies.time_to_produce.settings import Settings


def datasets(settings: Settings) -> dict[str, Dataset]:
    """Links are optional, since a merged query carries its own; so are CRSP's names and delistings."""
    span = last_month(settings.panel.start), last_month(settings.panel.end)
    needs = (
        Need("stocks", (Option(kinds=("crsp_monthly",)),), *span),
        Need("accounts", (Option(kinds=("compustat_quarterly",)),), *span),
        Need("links", (Option(kinds=("ccm_link",)),), optional=True),
        Need("names", (Option(kinds=("crsp_names",)),), optional=True),
        Need("delistings", (Option(kinds=("crsp_delistings",)),), optional=True),
    )
    return {"firms": Dataset(needs)}

"""The licensed extracts that Table C.1 needs."""

from capdyn.config.dates import last_month
from capdyn.data.catalog import Catalog
from capdyn.data.needs import Dataset, Need, Option, Selection, select
from capdyn.studies.time_to_produce.settings import Settings


def datasets(settings: Settings) -> dict[str, Dataset]:
    """Links are optional, since a merged query carries its own; so are CRSP's names and delistings."""
    span = last_month(settings.panel.start), last_month(settings.panel.end)
    links = Need("links", (Option(kinds=("ccm_link",)),), optional=True)
    needs = (
        Need("stocks", (Option(kinds=("crsp_monthly",)),), *span),
        Need("accounts", (Option(kinds=("compustat_quarterly",)),), *span),
        links,
        Need("names", (Option(kinds=("crsp_names",)),), optional=True),
        Need("delistings", (Option(kinds=("crsp_delistings",)),), optional=True),
    )

    def choose(catalog: Catalog) -> Selection:
        """The link is a subscription of its own. Without it the other tables should not stop the run."""
        chosen = select(needs, catalog, settings.vintages)
        if chosen.missing or "links" in chosen.sources:
            return chosen
        accounts = next(entry for entry in catalog.entries if entry.file == chosen.sources["accounts"].file)
        return (
            chosen if "lpermno" in accounts.description.columns else Selection(chosen.sources, (str(links),))
        )

    return {"firms": Dataset(needs, choose=choose)}

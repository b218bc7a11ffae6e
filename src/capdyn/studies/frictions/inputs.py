"""The panel of firms. The aggregates are those that the `likelihood` block names."""

from dataclasses import replace

from capdyn.data.catalog import Catalog, Entry
from capdyn.data.needs import Dataset, Need, Option, Selection, select
from capdyn.studies.frictions.settings import Settings

NEEDS = (Need("firms", (Option(kinds=("compustat_annual",)), Option(kinds=("firm_panel",), proxy=True))),)


def datasets(settings: Settings) -> dict[str, Dataset]:
    def has_rates(entry: Entry) -> bool:
        columns = {"_".join(name.split()) for name in entry.description.columns}
        return columns >= {"capx", "ppegt"} or bool(columns & set(settings.fit.firms.columns))

    def choose(catalog: Catalog) -> Selection:
        """A folder may hold tables for other studies. If one is pinned, its reader says what it lacks."""
        offered = (
            catalog.entries if "firms" in settings.vintages else tuple(filter(has_rates, catalog.entries))
        )
        chosen = select(NEEDS, replace(catalog, entries=offered), settings.vintages)
        # Compustat comes first, but a tidy panel stands in for nothing here.
        return replace(
            chosen, sources={name: one._replace(proxy=False) for name, one in chosen.sources.items()}
        )

    return {"firms": Dataset(NEEDS, choose=choose)}

"""The whole run: checked settings, the data at hand, and a plan for each study."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from capdyn.codehash import code_hash
from capdyn.config.section import validate
from capdyn.data.catalog import scan
from capdyn.errors import ConfigError, DataError
from capdyn.files import PROJECT
from capdyn.studies.registry import find_study, load_config
from capdyn.workflow.plan import Plan
from capdyn.workflow.steps import Step
from capdyn.workflow.study_plan import StudyPlan

DEFAULT_DATA = Path("data/raw")
CATALOG_CACHE = Path(".snakemake/capdyn/catalog.json")


class Project:
    def __init__(self, overrides: Mapping[str, Any], await_estimates: Callable[[str, str], str]) -> None:
        config = load_config(overrides)
        self.overridden = [name for name in config.studies if overrides.get(name)]
        self.data_dir = Path(config.general.data_dir).expanduser()
        if not self.data_dir.is_dir() and self.data_dir != DEFAULT_DATA:
            raise ConfigError(f"data_dir: there is no folder '{self.data_dir}' (seen from {Path.cwd()}).")
        self.catalog = scan(self.data_dir, CATALOG_CACHE)
        self.plans: dict[str, Plan] = {
            name: StudyPlan(find_study(name), settings, self.catalog, config.general.seed, await_estimates)
            for name, settings in config.studies.items()
        }
        self._own_steps: list[Step] = []
        if config.comparisons:
            from capdyn.comparisons.settings import COMPARED, SECTION

            comparisons = validate(SECTION.settings, config.comparisons, SECTION.name)
            if comparisons.enabled and set(COMPARED) <= set(self.plans):
                self.plans[SECTION.name] = Plan(SECTION, comparisons, self.catalog, config.general.seed)
        if config.general.require_real_data and (gaps := self.gaps()):
            lines = "\n".join(f"  {name}: {'; '.join(missing)}" for name, missing in gaps.items())
            raise DataError(f"require_real_data is set, but {self.data_dir} lacks inputs of\n{lines}")

    def gaps(self) -> dict[str, list[str]]:
        """For each study that has to use a sample, the inputs that were not found."""
        gaps: dict[str, list[str]] = {}
        for name, plan in self.plans.items():
            required = [dataset for dataset, about in plan.datasets.items() if about.sample]
            if missing := [need for dataset in required for need in plan.selections[dataset].missing]:
                gaps[name] = list(dict.fromkeys(missing))
        return gaps

    def steps(self) -> list[Step]:
        return [*(step for plan in self.plans.values() for step in plan.steps), *self._own_steps]

    def cards(self, kind: str = "") -> list[str]:
        return [card for plan in self.plans.values() for card in plan.published.cards if f"/{kind}" in card]

    def step(
        self, name: str, script: str = "", rule: str = "", extra: Mapping[str, Any] | None = None
    ) -> Step:
        """One that belongs to no study. Its folder is `results/`."""
        file = f"scripts/{script or name}.py"

        def recipe(wildcards: Any) -> dict[str, Any]:
            return {"script": file, "code": code_hash(PROJECT / file), **(extra or {})}

        self._own_steps.append(Step("", name, rule or name, file, recipe))
        return self._own_steps[-1]

"""What a rule file works with: its settings, its data and its steps."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from capdyn.codehash import code_hash, module_file
from capdyn.config.dates import first_month, last_month
from capdyn.config.likelihood import DATASET, FOLDER
from capdyn.config.section import nearest
from capdyn.config.study import EMPIRICS, Scenario, Study, likelihood_of
from capdyn.data.catalog import Catalog
from capdyn.data.needs import Dataset, Need, Option, Selection, select
from capdyn.data.unreadable import require_readable
from capdyn.errors import ConfigError
from capdyn.files import PROJECT
from capdyn.reporting.published import read_published
from capdyn.workflow.steps import SHORT_MEM_MB, SHORT_MINUTES, Published, Step


class SideBySide(NamedTuple):
    """Scenarios that the report shows side by side."""

    name: str
    folder: str
    scenarios: list[str]
    recipe: dict[str, Any]


def module_of(study: Study, name: str) -> str:
    return f"{study.settings.__module__.removesuffix('.settings')}.{name}"


def datasets(study: Study, settings: Any) -> dict[str, Dataset]:
    """Those of its `inputs.py`, and unless that has them, the series that its `likelihood` block names."""
    inputs, block = module_of(study, "inputs"), likelihood_of(settings)
    found = import_module(inputs).datasets(settings) if module_file(inputs) else {}
    if block and block.models and DATASET not in found:
        span = last_month(block.start), first_month(block.end) if block.end else ""
        needs = (Need(code, (Option(code, "Q"), Option(code, "M")), *span) for code in block.all_codes)
        found[DATASET] = Dataset(tuple(needs), sample=FOLDER)
    return found


class Plan:
    """One section of the report, under `results/<name>/`. Only a `StudyPlan` has scenarios."""

    def __init__(self, study: Study, settings: Any, catalog: Catalog, seed: int) -> None:
        self.study, self.name, self.settings, self.catalog, self.seed = (
            study,
            study.name,
            settings,
            catalog,
            seed,
        )
        self.published = Published()
        self.steps: list[Step] = []
        self.scenarios: list[str] = []
        self.all_scenarios: dict[str, Scenario] = {}
        self.datasets = datasets(study, settings)
        self.selections = {name: self._select(dataset) for name, dataset in self.datasets.items()}
        for name, dataset in self.datasets.items():
            require_readable(dataset.needs, self.selections[name], catalog, settings.vintages)
        needs = dict.fromkeys(need.name for dataset in self.datasets.values() for need in dataset.needs)
        for pin in self.settings.vintages:
            if pin not in needs:
                raise ConfigError(f"{self.name}.vintages.{pin}: unknown input. {nearest(pin, needs)}")
        self._resolved: dict[str | None, dict[str, Any]] = {None: self.settings.model_dump(mode="json")}

    def file(self, name: str, folder: str = "{scenario}") -> str:
        """The path of an artifact, in a scenario's folder or in `EMPIRICS`."""
        return f"results/{self.name}/{folder}/{name}.parquet"

    def dataset(self, name: str) -> str:
        """The path of an ingested dataset of time series, for `job.read_series`."""
        return self.file(f"data_{name}", EMPIRICS)

    def sample_folder(self, name: str = "raw") -> str:
        return f"results/{self.name}/sample/{name}"

    def has_data(self, dataset: str) -> bool:
        return not self.selections[dataset].missing

    def data_label(self, dataset: str) -> str:
        if not self.has_data(dataset):
            return "sample"
        return (
            "proxy" if any(source.proxy for source in self.selections[dataset].sources.values()) else "real"
        )

    def step(
        self,
        name: str,
        uses: Sequence[str] = (),
        *,
        scenarios: Iterable[str] | None = None,
        folder: str | None = None,
        dataset: str | None = None,
        wildcards: Mapping[str, Iterable[object]] | None = None,
        seeded: bool = False,
        script: str | None = None,
        extra: Mapping[str, Any] | None = None,
        threads: int = 1,
        mem_mb: int = SHORT_MEM_MB,
        minutes: int = SHORT_MINUTES,
    ) -> Step:
        """Describe the rule `<study>_<name>`, which runs `scripts/<study>/<name>.py` unless told else.

        Parameters
        ----------
        uses
            Dotted keys of the settings that the script reads. Only a change in these reruns it.
        scenarios
            The step runs once for each, in its folder. The default is all, the points of sweeps included.
        folder
            Instead run once, with the study's plain settings, in `EMPIRICS` or another folder.
        dataset
            The script reads this dataset's raw files through `open_dataset`.
        wildcards
            Fan out further: one job for each combination of these values.
        extra
            Anything else that the result depends on; the script finds it in `job.recipe`.
        threads
            How many its solvers can use. It gets them on a cluster, or where there are four cores for each.
        mem_mb, minutes
            What to ask of a cluster. A step that asks for no more than the defaults is not submitted.
        """
        script_file = f"scripts/{script or f'{self.name}/{name}'}.py"
        chosen = self.all_scenarios if scenarios is None else scenarios
        fanned = ({} if folder else {"scenario": chosen}) | dict(wildcards or {})
        fixed = {"study": self.name, "script": script_file, **(extra or {})}
        if seeded:
            fixed["seed"] = self.seed
        if dataset:
            fixed["dataset"] = self._dataset_recipe(dataset)

        def recipe(job: Any) -> dict[str, Any]:
            scenario = None if folder else job.scenario
            caveat = self.all_scenarios[scenario].caveat if scenario else ""
            return fixed | {
                "code": code_hash(PROJECT / script_file),
                "scenario": scenario,
                "settings": {key: self.setting(key, scenario) for key in uses},
                "caveats": [caveat] if caveat else [],
            }

        def inputs(job: Any) -> dict[str, str]:
            files = {}
            if dataset and not self.has_data(dataset):
                files["sample"] = self.sample_folder(self.datasets[dataset].sample or "")
            if not folder and "parameters" in uses and self.all_scenarios[job.scenario].estimates:
                files["estimates"] = self.estimates_file(job.scenario)
            return files

        step = Step(
            study=self.name,
            name=name,
            rule=f"{self.name}_{name}",
            script=script_file,
            recipe=recipe,
            inputs=inputs,
            folder=folder or "{scenario}",
            wildcards={wildcard: list(map(str, options)) for wildcard, options in fanned.items()},
            threads=threads,
            mem_mb=mem_mb,
            minutes=minutes,
            published=self.published,
        )
        self.steps.append(step)
        return step

    def setting(self, key: str, scenario: str | None = None) -> Any:
        """The plain value under a dotted key, as a scenario has it."""
        if scenario not in self._resolved:
            self._resolved[scenario] = self.settings.for_scenario(scenario).model_dump(mode="json")
        return reduce(dict.__getitem__, key.split("."), self._resolved[scenario])

    def series_datasets(self) -> list[str]:
        """Those made of time series alone, which one shared rule ingests."""
        return [
            name
            for name, dataset in self.datasets.items()
            if all(option.series for need in dataset.needs for option in need.options)
        ]

    def printed_results(self) -> Path | None:
        file = PROJECT / "config" / "published" / f"{self.name}.csv"
        return file if file.exists() else None

    def printed(self, exhibit: str) -> dict[str, float]:
        """For an exhibit that sets our numbers beside the paper's. No solver may be given these."""
        file = self.printed_results()
        rows = read_published(file) if file else []
        return {row["quantity"]: float(row["published"]) for row in rows if row["exhibit"] == exhibit}

    def targets(self) -> list[str]:
        tables = [f"results/{self.name}/{table}.csv" for table in ("scorecard", "claims")]
        return [*tables, *self.published.cards]

    def side_by_side(self) -> list[SideBySide]:
        return []

    def unfolded_scenarios(self) -> dict[str, bool]:
        """The scenarios in the report's order, and whether each starts unfolded."""
        return {}

    def estimates_file(self, scenario: str) -> str:
        return self.file("estimates", scenario)

    def _select(self, dataset: Dataset) -> Selection:
        try:
            if dataset.choose:
                return dataset.choose(self.catalog)
            return select(dataset.needs, self.catalog, self.settings.vintages)
        except ConfigError as error:
            raise ConfigError(f"{self.name}.{error}") from None

    def _dataset_recipe(self, name: str) -> dict[str, Any]:
        if not self.has_data(name):
            return {"data": "sample", "needs": [asdict(need) for need in self.datasets[name].needs]}
        sources = {need: source._asdict() for need, source in self.selections[name].sources.items()}
        return {"data": self.data_label(name), "sources": sources}

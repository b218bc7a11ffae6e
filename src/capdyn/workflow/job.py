"""A script's view of its Snakemake job: settings in, artifacts out, provenance kept."""

import gc
import logging
import os
import re
import sys
import time
import traceback
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import pandas as pd
from threadpoolctl import threadpool_limits

from capdyn.cautions import gathered
from capdyn.config.section import SectionType, validate
from capdyn.data import artifacts
from capdyn.data.provenance import Basis, combine
from capdyn.errors import CapdynError
from capdyn.files import PROJECT, file_hash
from capdyn.kernels.blas import ONE_THREAD
from capdyn.kernels.memory import keep_freed_memory
from capdyn.kernels.threads import set_threads
from capdyn.progress import LOGGER as PROGRESS
from capdyn.usage import peak_megabytes
from capdyn.workflow.scoring import Scoring

LOGGER = logging.getLogger("capdyn")


class Job(Scoring):
    """Use as `with Job(snakemake) as job:`. Inputs and outputs go by their names in the rule.

    What a job writes inherits the data label and caveats of all its inputs, or, where a method is given
    `based_on`, of the inputs named there. A `CapdynWarning` is logged, and becomes a caveat of all that is
    written after it.
    """

    def __init__(self, snakemake: Any) -> None:
        self.input, self.output = snakemake.input, snakemake.output
        self.wildcards, self.params, self.config = snakemake.wildcards, snakemake.params, snakemake.config
        self.threads: int = snakemake.threads
        self.recipe: dict[str, Any] = snakemake.params.recipe
        self.own_basis = Basis(caveats=tuple(self.recipe.get("caveats", ())))
        self.raw_files: dict[str, str] = {}
        self._log_file = Path(snakemake.log[0])
        self._name = " ".join([snakemake.rule, *snakemake.wildcards])
        self._listening, self._heard = ExitStack(), Counter[str]()

    def __enter__(self) -> Self:
        if Path(sys.modules["__main__"].__file__ or "").name != Path(self.recipe["script"]).name:
            raise RuntimeError(f"The step hashes {PROJECT / self.recipe['script']}; the rule runs another.")
        gc.freeze()  # what the imports made lives until the end, so collections and the exit can skip it
        gc.enable()
        self._started = time.perf_counter()
        to_file = logging.FileHandler(self._log_file, mode="w", encoding="utf-8")
        to_file.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        to_screen = logging.StreamHandler()
        to_screen.setFormatter(logging.Formatter(f"[{self._name}] %(message)s"))
        to_screen.addFilter(lambda record: record.name == PROGRESS.name or record.levelno >= logging.WARNING)
        LOGGER.setLevel(logging.INFO)
        LOGGER.handlers = [to_file, to_screen]
        LOGGER.info("started with %s", self.recipe)
        threadpool_limits(1)
        os.environ.update(ONE_THREAD)  # for a library that is loaded later
        set_threads(self.threads)
        keep_freed_memory()
        self._listening.enter_context(gathered(instead=self._heed))
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._listening.close()
        if isinstance(error, CapdynError | OSError):
            LOGGER.error("Error: %s", error)
            raise SystemExit(1)
        if error is not None:
            LOGGER.info("".join(traceback.format_exception(error)))
            return
        self.write_findings("findings" in self.output.keys())  # noqa: SIM118 (a named list of paths)
        spent = time.perf_counter() - self._started, time.process_time(), peak_megabytes()
        LOGGER.info("finished: work_s=%.2f cpu_s=%.2f peak_mb=%.0f", *spent)
        gc.freeze()

    @property
    def seed(self) -> int:
        return self.recipe["seed"]

    def setting(self, key: str) -> Any:
        """A plain value that the step lists, by its dotted key."""
        return self.recipe["settings"][key]

    def settings(self, key: str, section: type[SectionType]) -> SectionType:
        """A section that the step lists. `parameters` include the scenario's estimates, if it has any."""
        values, where = self.setting(key), key
        if key == "parameters" and self.has("estimates"):
            values = values | self._estimates
            where = f"{self.input.estimates}: {key}"
        return validate(section, values, where)

    def has(self, name: str) -> bool:
        return bool(self.input.get(name))

    def paths(self, name: str) -> list[str]:
        files = self.input.get(name) or []
        return [files] if isinstance(files, str) else list(files)

    def read(self, name: str) -> pd.DataFrame:
        return artifacts.read_frame(self.input[name])

    def read_all(self, name: str) -> list[pd.DataFrame]:
        return [artifacts.read_frame(path) for path in self.paths(name)]

    def read_arrays(self, name: str) -> dict[str, Any]:
        return artifacts.read_arrays(self.input[name])

    def read_series(self, name: str) -> dict[str, pd.Series]:
        """An ingested dataset: a series on a period index for each need that was met."""
        groups = self.read(name).groupby(["series", "frequency"], sort=False)
        return {
            series: rows.set_index("date")["value"].to_period(frequency).rename(series)
            for (series, frequency), rows in groups
        }

    def caveat(self, *texts: str) -> None:
        """Flag everything that this job writes from now on, and all that is made from it."""
        self.own_basis = combine([self.own_basis, Basis(caveats=texts)])

    def _heed(self, warning: str) -> None:
        """A loop raises the same warning with other numbers; the log has them all."""
        kind = re.sub(r"\d[\d.,]*", "", warning)
        self._heard[kind] += 1
        LOGGER.log(logging.WARNING if self._heard[kind] == 1 else logging.INFO, "Warning: %s", warning)
        self.caveat(
            warning if self._heard[kind] == 1 else f"More such warnings are in {self._log_file.name}."
        )

    def basis(self, based_on: Sequence[str] | None = None) -> Basis:
        paths = self.input if based_on is None else [path for name in based_on for path in self.paths(name)]
        stored = [artifacts.read_metadata(path) for path in paths if path.endswith(".parquet")]
        inherited = [Basis(about.get("data", "model"), tuple(about.get("caveats", ()))) for about in stored]
        return combine([*inherited, self.own_basis])

    def metadata(self, based_on: Sequence[str] | None = None) -> dict[str, Any]:
        settings = dict(self.recipe.get("settings", {}))
        if "parameters" in settings and self.has("estimates"):
            settings["parameters"] |= self._estimates
        return {
            **{key: self.recipe.get(key) for key in ("study", "scenario", "script", "code", "seed")},
            **asdict(self.basis(based_on)),
            "parameters": settings.pop("parameters", None),
            "settings": settings,
            "inputs": self._input_hashes | self.raw_files,
        }

    def write(self, name: str, frame: pd.DataFrame, based_on: Sequence[str] | None = None) -> None:
        artifacts.write_frame(self.output[name], frame, self.metadata(based_on))

    def write_arrays(
        self, name: str, arrays: Mapping[str, Any], based_on: Sequence[str] | None = None
    ) -> None:
        artifacts.write_arrays(self.output[name], arrays, self.metadata(based_on))

    def write_estimates(self, name: str, values: Mapping[str, float]) -> None:
        """Parameter values that a scenario can take up through its `estimates` key."""
        self.write(name, pd.DataFrame({"parameter": list(values), "value": list(values.values())}))

    @cached_property
    def _estimates(self) -> dict[str, float]:
        return self.read("estimates").set_index("parameter")["value"].to_dict()

    @cached_property
    def _input_hashes(self) -> dict[str, str]:
        return {str(path): file_hash(path) for path in self.input if Path(path).is_file()}

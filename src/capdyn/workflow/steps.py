"""One rule: what it reads and writes, and the log, resources and recipe that follow from a few facts."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from snakemake.io import report

from capdyn.files import PROJECT

_CAPTION = str(PROJECT / "workflow" / "report" / "exhibit.rst")
# A step that asks for no more than this is quicker to run on the spot than to queue.
SHORT_MEM_MB, SHORT_MINUTES = 700, 5
# Jobs side by side use cores better than threads do, so on one machine no job takes a larger share.
LARGEST_SHARE = 1 / 4


@dataclass
class Published:
    """What a study's steps contribute to the report, in the order of its rule file."""

    cards: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    checks: list[str] = field(default_factory=list)


def resources(mem_mb: int = SHORT_MEM_MB, minutes: int = SHORT_MINUTES) -> dict[str, Any]:
    """Requests for a cluster, which double with each retry."""
    return {
        "mem_mb": lambda wildcards, attempt: mem_mb * 2 ** (attempt - 1),
        "runtime": lambda wildcards, attempt: minutes * 2 ** (attempt - 1),
    }


@dataclass
class Step:
    """Made by `Plan.step`, filled by `reads` and `writes`, and turned into a rule by `steps.smk`."""

    study: str  # empty for a step of the whole project
    name: str
    rule: str
    script: str
    recipe: Callable[[Any], dict[str, Any]]
    inputs: Callable[[Any], dict[str, str]] = lambda wildcards: {}
    folder: str = ""
    wildcards: Mapping[str, Sequence[str]] = field(default_factory=dict)
    threads: int = 1
    mem_mb: int = SHORT_MEM_MB
    minutes: int = SHORT_MINUTES
    published: Published = field(default_factory=Published)
    read: dict[str, Any] = field(default_factory=dict)
    written: dict[str, Any] = field(default_factory=dict)

    def reads(self, *artifacts: str, **files: Any) -> None:
        """Artifacts of the step's own folder, and other files or lists of them under the names given."""
        self._add(self.read, {_key(name): f"{self._base}/{name}.parquet" for name in artifacts})
        self._add(self.read, files)

    def writes(
        self,
        *artifacts: str,
        figures: Sequence[str] = (),
        tables: Sequence[str] = (),
        findings: bool = False,
        checks: bool = False,
        **files: Any,
    ) -> None:
        """As `outputs`, and other files by name. The report shows exhibits in the order of the calls."""
        made = self.outputs(*artifacts, figures=figures, tables=tables, findings=findings, checks=checks)
        self._add(self.written, made)
        self._add(self.written, files)

    def threads_on(self, cores: int | None) -> int:
        """On a machine whose `cores` all the jobs share, or with None on a cluster."""
        return min(self.threads, max(int(cores * LARGEST_SHARE), 1)) if cores else self.threads

    @property
    def short(self) -> bool:
        return self.threads == 1 and self.mem_mb <= SHORT_MEM_MB and self.minutes <= SHORT_MINUTES

    @property
    def resources(self) -> dict[str, Any]:
        return resources(self.mem_mb, self.minutes)

    @property
    def log(self) -> str:
        suffix = "".join(f".{{{name}}}" for name in self.wildcards)
        return _path("results", self.study, "logs", f"{self.name}{suffix}.log")

    def outputs(
        self,
        *artifacts: str,
        figures: Sequence[str] = (),
        tables: Sequence[str] = (),
        findings: bool = False,
        checks: bool = False,
    ) -> dict[str, Any]:
        """Named output files. Figures, tables, findings and checks also become targets of the study.

        A name may end in wildcards, as `start_{start}`; the script then knows it as `start`.
        """
        base = self._base
        files = {_key(name): self._constrain(f"{base}/{name}.parquet") for name in artifacts}
        for kind, names, shown, other in (
            ("figures", figures, "png", "pdf"),
            ("tables", tables, "csv", "tex"),
        ):
            for name in names:
                stem, key = f"{base}/{kind}/{name}", _key(name)
                if key in files:
                    raise ValueError(f"Two outputs of {self.rule} are called '{key}'.")
                files[key] = self._constrain(f"{stem}.json")
                files[f"{key}_{other}"] = self._constrain(f"{stem}.{other}")
                files[f"{key}_{shown}"] = report(
                    self._constrain(f"{stem}.{shown}"), _CAPTION, self.study, subcategory=self.folder
                )
                self.published.cards += self.expand(f"{stem}.json")
        suffix = "".join(f".{{{name}}}" for name in self.wildcards if name != "scenario")
        for kind, wanted in (("findings", findings), ("checks", checks)):
            if wanted:
                pattern = f"{base}/{kind}/{self.name}{suffix}.parquet"
                files[kind] = self._constrain(pattern)
                getattr(self.published, kind).extend(self.expand(pattern))
        return files

    def expand(self, pattern: str) -> list[str]:
        """`pattern` for every value of this step's wildcards."""
        combinations = product(*self.wildcards.values())
        return [pattern.format(**dict(zip(self.wildcards, values, strict=True))) for values in combinations]

    @property
    def _base(self) -> str:
        return _path("results", self.study, self.folder)

    def _add(self, known: dict[str, Any], more: Mapping[str, Any]) -> None:
        if twice := known.keys() & more.keys():
            raise ValueError(f"Two files of {self.rule} are called '{min(twice)}'.")
        known.update(more)

    def _constrain(self, pattern: str) -> str:
        for name, values in self.wildcards.items():
            allowed = "|".join(map(re.escape, values)) or "(?!)"
            pattern = pattern.replace(f"{{{name}}}", f"{{{name},{allowed}}}", 1)
        return pattern


def _path(*parts: str) -> str:
    return "/".join(filter(None, parts))


def _key(name: str) -> str:
    return name.split("{")[0].rstrip("_./")

"""The files, log, resources and recipe of one rule, derived from a few facts about it."""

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


@dataclass(frozen=True)
class Step:
    """Made by `Plan.step`. Each attribute fills the rule directive of the same name."""

    study: str
    name: str
    folder: str
    wildcards: Mapping[str, Sequence[str]]
    recipe: Callable[[Any], dict[str, Any]]
    inputs: Callable[[Any], dict[str, str]]
    resources: dict[str, Any]
    published: Published

    @property
    def log(self) -> str:
        suffix = "".join(f".{{{name}}}" for name in self.wildcards)
        return f"results/{self.study}/logs/{self.name}{suffix}.log"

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
        base = f"results/{self.study}/{self.folder}"
        files = {_key(name): self._constrain(f"{base}/{name}.parquet") for name in artifacts}
        for kind, names, shown, other in (
            ("figures", figures, "png", "pdf"),
            ("tables", tables, "csv", "tex"),
        ):
            for name in names:
                stem, key = f"{base}/{kind}/{name}", _key(name)
                if key in files:
                    raise ValueError(f"Two outputs of {self.study}_{self.name} are called '{key}'.")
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

    def _constrain(self, pattern: str) -> str:
        for name, values in self.wildcards.items():
            allowed = "|".join(map(re.escape, values)) or "(?!)"
            pattern = pattern.replace(f"{{{name}}}", f"{{{name},{allowed}}}", 1)
        return pattern


def _key(name: str) -> str:
    return name.split("{")[0].rstrip("_./")

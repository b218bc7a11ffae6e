"""The part of a `Job` that feeds the scorecard, the claims and the accuracy table."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from capdyn.data.provenance import Basis
from capdyn.reporting.results import Check, Finding, Judgement


class Scoring(ABC):
    @abstractmethod
    def basis(self, based_on: Sequence[str] | None = None) -> Basis: ...

    @abstractmethod
    def write(self, name: str, frame: pd.DataFrame, based_on: Sequence[str] | None = None) -> None: ...

    @cached_property
    def _findings(self) -> list[tuple[Any, ...]]:
        return []

    @cached_property
    def _judgements(self) -> list[dict[str, Any]]:
        return []

    def write_checks(self, checks: Iterable[Check]) -> None:
        frame = pd.DataFrame(list(checks), columns=list(Check._fields))
        self.write("checks", frame.astype({"value": float, "limit": float}))

    def add_findings(self, findings: Iterable[Finding], based_on: Sequence[str] | None = None) -> None:
        """Collect numbers for the scorecard; they are written when the job ends."""
        basis = self.basis(based_on)
        self._findings.extend((*finding, basis.data, " ".join(basis.caveats)) for finding in findings)

    def add_claims(self, judgements: Iterable[Judgement], based_on: Sequence[str] | None = None) -> None:
        """Collect judgements of the paper's claims; they travel with the job's findings."""
        data = self.basis(based_on).data
        self._judgements.extend(judgement._asdict() | {"data": data} for judgement in judgements)

    def write_findings(self, wanted: bool) -> None:
        if not wanted:
            if self._judgements:
                raise RuntimeError("A job that judges claims needs findings=True among its outputs.")
            return
        frame = pd.DataFrame(self._findings, columns=[*Finding._fields, "data", "caveats"])
        frame = frame.astype({"computed": float, "standard_error": float})
        frame.attrs["judgements"] = self._judgements
        self.write("findings", frame)

"""What the exhibits share in setting our numbers beside the paper's."""

from collections.abc import Iterable

import pandas as pd

from capdyn.reporting.published import Paper
from capdyn.reporting.results import Finding
from capdyn.studies.permanent_sales.empirics.series import other_period
from capdyn.studies.permanent_sales.settings import STUDY, TIMINGS

TIMING_LABELS: dict[str, str] = {timing: f"{timing.capitalize()} inflation" for timing in TIMINGS}


def paper(exhibit: str) -> Paper:
    return Paper(STUDY.name, exhibit)


def timed(quantity: str, timing: str = TIMINGS[0]) -> str:
    """A result that the timing of inflation enters has a row for each timing."""
    return f"{quantity}, {timing.lower().removesuffix(' inflation')} inflation"


def of_period(findings: Iterable[Finding], months: pd.Index) -> list[Finding]:
    """Estimates from other years than the paper's are shown and not graded."""
    why = other_period(months)
    return [finding.needs_data(why) if why else finding for finding in findings]

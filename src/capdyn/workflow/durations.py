"""How long each rule's jobs usually take: for the time left, and to start the longest chains first.

No result depends on these. After a whole run, `make durations` writes them anew from its logs.
"""

import csv
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from capdyn.files import PROJECT, write_text

FILE = PROJECT / "workflow" / "durations.csv"


class Duration(NamedTuple):
    seconds: float = 2.0  # of one job
    ahead: float = 2.0  # of the longest chain of jobs that starts with it


@cache
def _table() -> dict[str, Duration]:
    rows = csv.DictReader(FILE.read_text(encoding="utf-8").splitlines() if FILE.exists() else [])
    return {row["rule"]: Duration(float(row["seconds"]), float(row["ahead"])) for row in rows}


def usual(rule: str) -> Duration:
    return _table().get(rule, Duration())


class Forecast:
    """The usual durations, scaled by how the finished jobs compare with theirs."""

    PRIOR_SECONDS = 10.0  # so that the first small jobs do not swing it

    def __init__(self, slots: int) -> None:
        self.slots, self._taken, self._usual = slots, self.PRIOR_SECONDS, self.PRIOR_SECONDS

    def record(self, rule: str, seconds: float) -> None:
        self._taken += seconds
        self._usual += usual(rule).seconds

    def seconds_left(self, jobs: Iterable[tuple[str, float]]) -> float:
        """`jobs` are the unfinished ones: each one's rule, and how long it has been running."""
        pace, work, longest = self._taken / self._usual, 0.0, 0.0
        for rule, spent in jobs:
            seconds, ahead = (pace * value for value in usual(rule))
            work += max(seconds - spent, 0)
            longest = max(longest, ahead - min(spent, seconds))
        return max(work / self.slots, longest)


def measured(results: Path) -> dict[str, float]:
    """Mean processor seconds of each rule's jobs."""
    jobs = defaultdict(list)
    for log in results.glob("**/logs/*.log"):
        if found := re.search(r"finished: .*cpu_s=([\d.]+)", log.read_text(encoding="utf-8")):
            rule = "_".join([*log.relative_to(results).parts[:-2], log.name.split(".")[0]])
            jobs["html_report" if rule == "report" else rule].append(float(found[1]))
    return {rule: mean(seconds) for rule, seconds in jobs.items()}


def with_chains(seconds: Mapping[str, float], rule_graph: str) -> dict[str, Duration]:
    """`rule_graph` is what `snakemake --rulegraph` prints."""
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', rule_graph))
    readers = defaultdict(set)
    for first, then in re.findall(r"(\d+) -> (\d+)", rule_graph):
        readers[names[first]].add(names[then])
    ahead: dict[str, float] = {}

    def chain(rule: str) -> float:
        if rule not in ahead:
            ahead[rule] = 0.0  # a scenario's estimates can lead back to the same rule
            ahead[rule] = seconds.get(rule, 0.0) + max(map(chain, sorted(readers[rule])), default=0.0)
        return ahead[rule]

    return {
        rule: Duration(seconds.get(rule, 0.0), chain(rule)) for rule in sorted({*seconds, *names.values()})
    }


if __name__ == "__main__":
    graph = subprocess.check_output(
        [sys.executable, "-m", "capdyn", "run", "--rulegraph", *sys.argv[1:]], text=True
    )
    table = with_chains(measured(Path("results")), graph)
    lines = [f"{rule},{seconds:.1f},{ahead:.1f}\n" for rule, (seconds, ahead) in table.items()]
    write_text(FILE, "".join(["rule,seconds,ahead\n", *lines]))

"""Analyse a finished run of the workflow, from its jobs' logs and Snakemake's record of their inputs.

A job's time is the CPU time in its log, which includes any compilation. Every job is taken to use
one core. The scheduler's own time is left out, and so are the imports that forked jobs share.
"""

import argparse
import base64
import heapq
import json
import re
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from pathlib import Path
from typing import NamedTuple

from benchmarks.tables import markdown, number

FINISHED = re.compile(r"finished: work_s=\S+ cpu_s=(\S+) peak_mb=(\S+)")
CORES, SLOWEST, IDLE_RUNS = (2, 16), 10, 3


class Job(NamedTuple):
    seconds: float
    peak_mb: float
    needs: frozenset[str] = frozenset()


def read_jobs(directory: Path) -> dict[str, Job]:
    """Finished jobs whose outputs still exist, each named after its log."""
    store = directory / ".snakemake" / "metadata"
    makers, inputs, costs = {}, {}, {}
    for file in filter(Path.is_file, store.rglob("*")):
        # A record's name is its output's path in base 64, cut into folders marked @ if it is too long.
        encoded = "".join(part.removeprefix("@") for part in file.relative_to(store).parts)
        output, record = base64.urlsafe_b64decode(encoded).decode(), json.loads(file.read_text())
        if not record.get("log") or not (directory / output).exists():
            continue
        log = directory / record["log"][0]
        if log.is_file() and (found := FINISHED.search(log.read_text())):
            name = record["log"][0].removeprefix("results/").replace("logs/", "").removesuffix(".log")
            makers[output], inputs[name] = name, record["input"]
            costs[name] = float(found[1]), float(found[2])
    return {
        name: Job(*costs[name], frozenset(makers[path] for path in paths if path in makers) - {name})
        for name, paths in inputs.items()
    }


def longest_chains(jobs: Mapping[str, Job]) -> dict[str, tuple[float, list[str]]]:
    """For each job, the slowest chain of jobs that starts with it, and that chain's time."""
    users = {name: [user for user, job in jobs.items() if name in job.needs] for name in jobs}
    chains: dict[str, tuple[float, list[str]]] = {}
    for name in TopologicalSorter(users).static_order():
        seconds, chain = max((chains[user] for user in users[name]), default=(0.0, []))
        chains[name] = jobs[name].seconds + seconds, [name, *chain]
    return chains


def scheduled_seconds(jobs: Mapping[str, Job], cores: int) -> float:
    """The length of a run in which a free core takes the ready job with the slowest chain ahead of it."""
    chains, graph = longest_chains(jobs), TopologicalSorter({name: job.needs for name, job in jobs.items()})
    graph.prepare()
    now, ready = 0.0, list[str]()
    running: list[tuple[float, str]] = []
    while graph.is_active():
        ready = sorted([*ready, *graph.get_ready()], key=chains.__getitem__)
        while ready and len(running) < cores:
            name = ready.pop()
            heapq.heappush(running, (now + jobs[name].seconds, name))
        now, name = heapq.heappop(running)
        graph.done(name)
    return now


def idle_seconds(directory: Path, arguments: Sequence[str]) -> float | None:
    """The best elapsed time of a run with nothing to do; None, with no job started, if there is work left."""
    command = [sys.executable, "-m", "capdyn", "run", *arguments]
    dry = subprocess.run([*command, "--dry-run"], cwd=directory, capture_output=True, text=True, check=False)
    if dry.returncode or "Nothing to be done" not in dry.stdout + dry.stderr:
        return None
    times = []
    for _ in range(IDLE_RUNS):
        start = time.perf_counter()
        subprocess.run(command, cwd=directory, capture_output=True, check=True)
        times.append(time.perf_counter() - start)
    return min(times)


def report(jobs: Mapping[str, Job], idle: str) -> str:
    total, (critical, chain) = sum(job.seconds for job in jobs.values()), max(longest_chains(jobs).values())
    largest = max(jobs, key=lambda name: jobs[name].peak_mb)
    rows = [
        ["Jobs", str(len(jobs))],
        ["Total job time", f"{number(total)} CPU s"],
        ["Critical path", f"{number(critical)} CPU s: " + ", ".join(f"`{name}`" for name in chain)],
    ]
    for cores in CORES:
        seconds = scheduled_seconds(jobs, cores)
        rows.append([f"Schedule on {cores} cores", f"{number(seconds)} s, speed-up {total / seconds:.1f}"])
    rows.append(["Largest job (target: 4 GB)", f"{number(jobs[largest].peak_mb)} MB: `{largest}`"])
    rows.append(["Run with nothing to do (target: 3 s)", idle])
    slowest = sorted(jobs, key=lambda name: -jobs[name].seconds)[:SLOWEST]
    costs = [[f"`{name}`", number(jobs[name].seconds), number(jobs[name].peak_mb)] for name in slowest]
    parts = markdown(("Measure", "Value"), rows), markdown(("Slowest jobs", "CPU s", "Peak MB"), costs)
    return "\n\n".join(parts) + "\n"


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        "python -m benchmarks workflow",
        description=__doc__,
        epilog="Further arguments go to `capdyn run`: give those of the finished run, such as its --config.",
        allow_abbrev=False,
    )
    parser.add_argument("--directory", type=Path, default=Path(), metavar="DIR", help="the workspace")
    parser.add_argument("--no-idle-run", action="store_true", help="do not time a run with nothing to do")
    options, others = parser.parse_known_args(arguments)
    if not (jobs := read_jobs(options.directory)):
        parser.error(f"{options.directory.resolve()} holds no finished jobs; run the workflow there first")
    idle = "not measured"
    if not options.no_idle_run:
        seconds = idle_seconds(options.directory, others)
        idle = f"{number(seconds)} s" if seconds else "not measured: not up to date with these arguments"
    text, folder = report(jobs, idle), options.directory / "results" / "benchmarks"
    folder.mkdir(exist_ok=True)
    (folder / "workflow.md").write_text(text)
    print(text, end="")
    return 0

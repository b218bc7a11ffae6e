"""Records as Markdown tables, which read well in a terminal too."""

import os
import platform
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from benchmarks.catalog import CASES, GROWTH, Case

Record = Mapping[str, Any]
NOISE = 1.2  # growth this far above the work's still counts as proportional
_COSTS = ("Met", "Peak MB", "Compile s")
HEADINGS = {
    "waits": ("What a user waits for", ("Case", "Work", "Unit", "Release", "Now", "Gain", "Target", "Met")),
    "peers": ("Beside peers", ("Case", "Work", "CPU s", "Peer", "Peer CPU s", "Ratio", "Target", *_COSTS)),
    "aims": ("The studies' aims", ("Case", "Work", "CPU s", "Target", *_COSTS)),
    "scaling": (
        "Ten times the work",
        ("Case", "Usual work", "CPU s", "Tenfold", "Growth", "Peak MB", "Tenfold", "Growth", "Proportional"),
    ),
    "threads": (
        "One thread against two",
        ("Case", "Work", "One thread, s", "Two threads, s", "Speed-up", "Speed-up from two jobs"),
    ),
}


def markdown(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join("| " + " | ".join(row) + " |" for row in (header, ["---"] * len(header), *rows))


def number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def target_met(case: Case, record: Record) -> bool:
    fast = case.seconds is None or record["seconds"] <= case.seconds
    ahead = case.ratio is None or record["peer_seconds"] >= case.ratio * record["seconds"]
    return fast and ahead and (case.memory_mb is None or record["peak_mb"] <= case.memory_mb)


def row(case: Case, record: Record) -> list[str]:
    label = [f"`{case.name}`", case.work]
    if problem := record.get("failed") or record.get("skipped"):
        return [*label, problem, *["-"] * (len(HEADINGS[case.kind][1]) - 3)]
    if case.kind == "waits":
        return [*label, *_wait_cells(case, record["release"], record["now"])]
    if case.kind == "threads":
        one, two = record["one_thread"], record["two_threads"]
        return [*label, *map(number, (one, two, one / two, record["two_jobs_speedup"]))]
    if case.kind == "scaling":
        pairs = record["seconds"], record["peak_mb"]
        cells = [number(value) for usual, more in pairs for value in (usual, more, more / usual)]
        return [*label, *cells, _verdict(all(more <= NOISE * GROWTH * usual for usual, more in pairs))]
    target = f"{case.ratio:g} times" if case.ratio else f"{case.seconds:g} s"
    target += f", {case.memory_mb / 1000:g} GB" if case.memory_mb else ""
    costs = [number(record.get(key)) for key in ("peak_mb", "compile_s")]
    peer = _peer_cells(case, record) if case.kind == "peers" else []
    return [*label, number(record["seconds"]), *peer, target, _verdict(target_met(case, record)), *costs]


def report(records: Mapping[str, Record]) -> str:
    parts = [f"Measured on {machine()}."]
    for kind, (title, header) in HEADINGS.items():
        if rows := [row(CASES[name], record) for name, record in records.items() if CASES[name].kind == kind]:
            parts += [f"## {title}", markdown(header, rows)]
    checks = [
        [f"`{name}`", check, f"{value:.2g}", f"{limit:.2g}", _verdict(value <= limit)]
        for name, record in records.items()
        for check, value, limit in record.get("checks", ())
    ]
    if checks:
        parts += ["## Accuracy", markdown(("Case", "Check", "Value", "Limit", "Passed"), checks)]
    remarks = [f"- `{name}`: {record['remark']}" for name, record in records.items() if record.get("remark")]
    return "\n\n".join(filter(None, [*parts, "\n".join(remarks)])) + "\n"


def machine() -> str:
    about = Path("/proc/cpuinfo")
    named = about.read_text().partition("model name")[2] if about.exists() else ""
    processor = named.partition("\n")[0].strip("\t :") or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def _wait_cells(case: Case, release: float, now: float) -> list[str]:
    gain = now / release if case.unit == "speed-up" else release / now
    if case.seconds:
        target, met = f"{case.seconds:g} s", now <= case.seconds
    else:
        target, met = f"{case.ratio:g} times", (now if case.unit == "speed-up" else gain) >= (case.ratio or 0)
    return [case.unit, *map(number, (release, now, gain)), target, _verdict(met)]


def _peer_cells(case: Case, record: Record) -> list[str]:
    if case.stated_seconds:
        return [case.peer, f"{case.stated_seconds:g} (stated, not measured here)", "-"]
    return [case.peer, number(record["peer_seconds"]), number(record["peer_seconds"] / record["seconds"])]


def _verdict(met: bool) -> str:
    return "yes" if met else "**no**"

"""The verdicts in words, for the run's last lines and the README. It imports nothing heavy."""

import csv
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

Rows = Sequence[Mapping[str, Any]]
VERDICTS = {"holds": "Holds", "holds_if": "Holds if", "fails": "Fails", "needs_data": "Needs data"}
_VERBS = {
    "holds": ("holds", "hold"),
    "holds_if": ("holds under a named reading", "hold under a named reading"),
    "fails": ("fails", "fail"),
    "needs_data": ("needs data", "need data"),
    "match": ("matches", "match"),
    "close": ("is close", "are close"),
    "differs": ("differs", "differ"),
}
GRADES = ("match", "close", "differs")


def read_rows(file: str | Path) -> list[dict[str, str]]:
    path = Path(file)
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines(True))) if path.exists() else []


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _counted(values: Iterable[str], order: Iterable[str], noun: str) -> str:
    counts = Counter(values)
    if not (total := counts.total()):
        return ""
    parts = [f"{counts[key]} {_VERBS[key][counts[key] > 1]}" for key in order if counts[key]]
    if len(parts) == 1:
        verb = parts[0].partition(" ")[2]
        subject = {1: f"Its one {noun}", 2: f"Both {noun}s"}.get(total, f"All {total} {noun}s")
        return f"{subject} {verb}."
    return f"Of {total} {noun}s, {listed(parts)}."


def tested(scorecard: Rows) -> list[str]:
    """The statuses of the rows that could have failed."""
    return [row["status"] for row in scorecard if row.get("evidence") == "test" and row["status"] in GRADES]


def claims_in_words(claims: Rows) -> str:
    return _counted((row["verdict"] for row in claims), VERDICTS, "main claim")


def tests_in_words(scorecard: Rows) -> str:
    return _counted(tested(scorecard), GRADES, "tested number")


def verdict_lines(study: str, results: str | Path = "results") -> list[str]:
    """What a finished run says of one study; nothing if it has not been scored."""
    claims, scorecard, checks = (
        read_rows(Path(results, study, f"{name}.csv")) for name in ("claims", "scorecard", "accuracy")
    )
    sentences = [claims_in_words(claims), tests_in_words(scorecard)]
    for status, words in {"needs_data": "Lacking data", "not_run": "Not run"}.items():
        if count := sum(row["status"] == status for row in scorecard):
            sentences.append(f"{words}: {count}.")
    if checks and not scorecard:
        sentences.append(f"no printed results to score; {len(checks)} accuracy checks")
    lines = [f"{study}: {' '.join(filter(None, sentences))}"] if any(sentences) else []
    lines += [f"  Fails: {row['claim']}" for row in claims if row["verdict"] == "fails"]
    if over := sum(not float(row["value"] or "nan") <= float(row["limit"]) for row in checks):
        lines.append(f"  {over} of {len(checks)} accuracy checks are over their limits")
    return lines

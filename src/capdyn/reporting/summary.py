"""The verdicts in words, for the report and the run's last lines. It imports nothing heavy."""

import csv
import math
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
    "within": ("is within its limit", "are within their limits"),
    "over": ("is over its limit", "are over their limits"),
}
_UNCOUNTED = {
    "fitted": ("that was fitted", "that were fitted"),
    "identity": ("that follows from the inputs", "that follow from the inputs"),
    "noise": ("too noisy to tell", "too noisy to tell"),
    "needs_data": ("that needs data", "that need data"),
    "not_run": ("not run", "not run"),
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


def tests_in_words(scorecard: Rows, others: bool = False) -> str:
    """With `others`, a second sentence accounts for the rows that are no test."""
    kinds = Counter(
        row["evidence"] if row["status"] in GRADES else row["status"] for row in scorecard if others
    )
    rest = [f"{kinds[kind]} {words[kinds[kind] > 1]}" for kind, words in _UNCOUNTED.items() if kinds[kind]]
    sentences = [
        _counted(tested(scorecard), GRADES, "tested number"),
        f"Not counted: {listed(rest)}." * bool(rest),
    ]
    return " ".join(filter(None, sentences))


def exhibit_verdict(rows: Rows) -> tuple[str, str, str]:
    """A key, a verdict and its grounds. Only a test speaks for an exhibit; a missed target counts too."""
    others = [row["evidence"] for row in rows if row["status"] == "differs" and row["evidence"] != "test"]
    against = ["differs" for evidence in others if evidence != "noise"]
    grades, statuses = Counter(tested(rows) + against), {row["status"] for row in rows}
    mostly = 2 * grades["differs"] >= grades.total() and grades["differs"] > grades["match"]
    if mostly and (tested(rows) or 2 * len(against) > len(rows)):
        key, verdict = "fails", "Does not reproduce"
    elif grades["differs"] and tested(rows):
        key, verdict = "partly", "Reproduces in part" if grades["match"] else "Comes close in part"
    elif tested(rows):
        key, verdict = (
            ("holds", "Reproduces") if grades["match"] >= grades["close"] else ("near", "Comes close")
        )
        if statuses - set(GRADES) or 2 * len(tested(rows)) < len(rows):
            verdict += " where it can be tested"
    elif statuses & set(GRADES):
        key, verdict = "untested", "No test"
    else:
        key, verdict = "needs_data", "Needs data" if "needs_data" in statuses else "Not run" if rows else ""
    missed = f" Of those, {len(others)} {_VERBS['differs'][len(others) > 1]}." * bool(others)
    return key, verdict, tests_in_words(rows, others=True) + missed


def ours_shown(row: Mapping[str, Any]) -> str:
    """A scorecard row's computed number, to a digit more than the paper prints, with its error."""
    computed, printed = row["computed"], row["printed"]
    if math.isnan(computed):
        return ""
    if printed in ("yes", "no"):
        return "yes" if computed else "no"
    error = f" ({row['standard_error']:.2g})" if row["standard_error"] > 0 else ""
    if "e" in printed.lower() or not (computed == 0 or 1e-4 <= abs(computed) < 1e9):
        return f"{computed:.3g}{error}"
    decimals = len(printed.partition(".")[2])
    if computed != round(computed):
        # Near 1 or 100 it is the distance that matters, which must not be rounded away.
        gaps = (abs(computed - ceiling) for ceiling in (1, 100))
        decimals = max(decimals + 1, 1 - _magnitude(computed), *(min(-_magnitude(gap), 7) for gap in gaps))
    return f"{computed:z.{decimals}f}{error}"


def _magnitude(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def by_verdict(claims: Rows) -> list[tuple[str, str, list[tuple[int, Mapping[str, Any]]]]]:
    """Each verdict and reading, with the claims that got it, numbered as on the study's page."""
    groups: dict[tuple[str, str], list[tuple[int, Mapping[str, Any]]]] = {}
    for number, claim in enumerate(claims, start=1):
        groups.setdefault((claim["verdict"], claim["reading"]), []).append((number, claim))
    return [(*key, groups[key]) for key in sorted(groups, key=lambda key: list(VERDICTS).index(key[0]))]


def standing(value: float, limit: float) -> str:
    """An error with no limit is only `reported`; one that could not be computed is `over`."""
    return "over" if not value <= limit else "reported" if math.isinf(limit) else "within"


def checks_in_words(standings: Sequence[str]) -> str:
    limited = [one for one in standings if one != "reported"]
    rest = len(standings) - len(limited)
    more = f" {rest} more {'errors are' if rest > 1 else 'error is'} reported without a limit." * bool(rest)
    return (_counted(limited, ("within", "over"), "accuracy check") + more).strip()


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
    for verdict, reading, group in by_verdict(claims):
        if verdict in ("holds_if", "fails"):
            lines += [f"  {f'{VERDICTS[verdict]} {reading}'.strip()}: {row['claim']}" for _, row in group]
    standings = [standing(float(row["value"] or "nan"), float(row["limit"])) for row in checks]
    if "over" in standings:
        lines.append(f"  {checks_in_words(standings)}")
    return lines

"""What can be solved and changed, with the meanings that the shipped settings give."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from capdyn.files import PROJECT
from capdyn.studies.registry import find_study, load_config, study_names

METHODS = {
    "linear": "first order round the steady state",
    "transition": "the nonlinear path after one surprise, with perfect foresight",
    "reiter": "first order in state space (Reiter, 2009)",
    "krusell_smith": "aggregate risk, with forecast rules (Krusell and Smith, 1998)",
    "projection": "global, on Chebyshev polynomials (Judd, 1998)",
    "order2": "perturbation to second order",
    "order3": "perturbation to third order",
}
_LINE = re.compile(r"( *)(?:(\w+):.*?)?(?:(?:^|(?<=\s))# (.*))?")


def studies() -> dict[str, dict[str, str]]:
    found = sorted(map(find_study, study_names()), key=lambda study: study.position)
    return {
        study.name: {"title": study.title, "paper": study.paper, "summary": study.summary} for study in found
    }


def describe(name: str, everything: bool = False) -> dict[str, Any]:
    """The values are the baseline's in this workspace. With `everything`, the other settings follow."""
    study, settings = find_study(name), load_config({"studies": [name]}).studies[name]
    values = settings.for_scenario(settings.baseline).model_dump(mode="json")
    meanings = comments((PROJECT / "config" / "studies" / f"{name}.yaml").read_text(encoding="utf-8"))
    rows = {
        key: {"value": value, "meaning": meanings.get(key, "")} for key, value in _leaves(values, meanings)
    }
    about = {
        "title": study.title,
        "paper": study.paper,
        "summary": study.summary,
        "baseline": settings.baseline,
        "scenarios": {key: scenario.description for key, scenario in settings.all_scenarios().items()},
        "methods": {method: METHODS.get(method, "") for method in study.methods},
        "parameters": {
            key.partition(".")[2]: row for key, row in rows.items() if key.startswith("parameters.")
        },
    }
    listed = ("parameters", "scenarios", "sweeps", "baseline")
    others = {key: row for key, row in rows.items() if key.partition(".")[0] not in listed}
    return about | ({"settings": others} if everything else {})


def comments(text: str) -> dict[str, str]:
    """The comment on each line of YAML, by dotted key, with any that continue it in the same column."""
    found: dict[str, str] = {}
    parents: dict[int, str] = {}
    key, column = "", -1
    for match in filter(None, map(_LINE.fullmatch, text.splitlines())):
        if match[2]:
            depth = len(match[1])
            parents = {level: name for level, name in parents.items() if level < depth} | {depth: match[2]}
            key, column = ".".join(parents.values()), match.start(3)
            found[key] = match[3] or ""
        elif match[3] and match.start(3) == column:
            found[key] += f" {match[3]}"
    return found


def _leaves(
    values: Mapping[str, Any], written: Mapping[str, str], prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """A group that the file writes on one line stays whole."""
    for name, value in values.items():
        key = f"{prefix}{name}"
        if isinstance(value, Mapping) and any(other.startswith(f"{key}.") for other in written):
            yield from _leaves(value, written, f"{key}.")
        else:
            yield key, value

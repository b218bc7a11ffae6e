"""Describe a run in words: the outline of the report, and the run's last lines."""

from pathlib import Path
from typing import Any

from capdyn.config.study import EMPIRICS
from capdyn.data.download.pins import departures
from capdyn.files import PACKAGE, file_hash
from capdyn.reporting.published import exhibit_order
from capdyn.reporting.summary import verdict_lines
from capdyn.reporting.symbols import words
from capdyn.workflow.plan import Plan
from capdyn.workflow.project import Project

REPORT = Path("results/report/index.html")
_STALE = " (older than these results; a run that names no study updates it)"
_HEADINGS = {
    "likelihood": "estimation by likelihood",
    "side_by_side": "the scenarios side by side",
    "outside": "results from elsewhere",
}


def report_outline(project: Project) -> dict[str, Any]:
    templates = sorted((PACKAGE / "reporting" / "templates").iterdir())
    gaps = project.gaps()
    return {
        "sections": [_section(plan, plan.name in gaps) for plan in project.plans.values()],
        "unrecognised": list(project.catalog.unrecognised),
        "overridden": project.overridden,
        "templates": [file_hash(template) for template in templates],
    }


def _section(plan: Plan, sampled: bool) -> dict[str, Any]:
    def folder(heading: str, description: str = "", unfolded: bool = True) -> dict[str, Any]:
        return {"heading": heading, "description": description, "open": unfolded}

    folders = {EMPIRICS: folder("the data")}
    for name, unfolded in plan.unfolded_scenarios().items():
        description = plan.all_scenarios[name].description
        folders[name] = folder("the model" if unfolded else f"scenario: {name}", description, unfolded)
    for name in (Path(card).parts[2] for card in plan.published.cards):
        folders.setdefault(name, folder(_HEADINGS.get(name, words(name))))
    datasets = [
        {
            "name": name,
            "data": plan.data_label(name),
            "missing": list(selection.missing),
            "sources": {need: source._asdict() for need, source in selection.sources.items()},
        }
        for name, selection in plan.selections.items()
        if plan.has_data(name) or plan.datasets[name].sample
    ]
    about = {key: getattr(plan.study, key) for key in ("name", "title", "paper", "summary")}
    return about | {
        "order": exhibit_order(plan.name),
        "folders": folders,
        "datasets": datasets,
        "sampled": sampled,
    }


def closing_lines(project: Project) -> str:
    lines = [f"Passed over: {message}" for message in project.catalog.unrecognised]
    lines += [line for name in project.plans for line in verdict_lines(name)]
    if REPORT.exists():
        scored = (file.stat().st_mtime for file in Path("results").glob("*/scorecard.csv"))
        stale = max(scored, default=0) > REPORT.stat().st_mtime
        lines.append(f"Report: {REPORT.as_posix()}{_STALE if stale else ''}")
    lines += data_lines(project)
    for name, missing in project.gaps().items():
        inputs = ", ".join(dict.fromkeys(need.split(" (")[0] for need in missing))
        lines.append(f"SAMPLE DATA stand in for {name}, since {project.data_dir} lacks: {inputs}")
    return "\n".join(lines)


def data_lines(project: Project) -> list[str]:
    """Where the real data are not those behind the docs. Samples have their own lines; extras, none."""
    lines, same = [], []
    for name, plan in project.plans.items():
        datasets = [dataset for dataset, about in plan.datasets.items() if about.sample]
        sources = [s for d in datasets if plan.has_data(d) for s in plan.selections[d].sources.values()]
        if not sources:
            continue
        others, lacking = departures(name, sources)
        if others or lacking:
            ways = {
                "uses another version of": [file for file in others if file in lacking],
                "uses": [file for file in others if file not in lacking],
                "does not use": [file for file in lacking if file not in others],
            }
            parts = [f"{verb} {_some(files)}" for verb, files in ways.items() if files]
            lines.append(f"  {name} {'; '.join(parts)}")
        else:
            same.append(name)
    if lines:
        lines.insert(
            0, "OTHER DATA than those behind the docs, so numbers and grades may differ from theirs:"
        )
        lines.append("  `make reference` or `capdyn download --reference DIR` gets the docs' own files.")
    return [*([f"The data are those behind the docs for {', '.join(same)}."] if same else []), *lines]


def _some(files: list[str], most: int = 3) -> str:
    names = ", ".join(files[:most])
    return f"{names} and {len(files) - most} more" if files[most:] else names

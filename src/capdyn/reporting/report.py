"""The report as web pages that need no network: the verdicts, a page a study, and the tables of record."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from capdyn.reporting.contents import Chapter
from capdyn.reporting.latex import printed_note, with_minus
from capdyn.reporting.scorecard import EVIDENCE, STATUSES
from capdyn.reporting.summary import VERDICTS, Rows, checks_in_words, claims_in_words, ours_shown
from capdyn.reporting.symbols import Code, Symbol, as_advice, label, pieces
from capdyn.reporting.tables import format_number

TEMPLATES = Path(__file__).with_name("templates")
CHANGES_SHOWN = 200


def render_report(
    chapters: Sequence[Chapter], run: Mapping[str, Any], changes: Rows | None
) -> dict[str, str]:
    """Each page by its name. `changes` is None on a first run.

    `run` lists the files `unrecognised` and the studies `overridden`, and says if any were `estimated`.
    """
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": format_number,
        "embedded": _embedded,
        "set": typeset,
        "label": label,
        "advice": as_advice,
        "ours": ours_shown,
    }
    environment.globals |= {
        "chapters": chapters,
        "run": run,
        "verdicts": VERDICTS,
        "statuses": STATUSES,
        "evidence": EVIDENCE,
        "printed_note": printed_note,
        "overall": claims_in_words([claim for chapter in chapters for claim in chapter.claims]),
        "checked": checks_in_words([check["standing"] for chapter in chapters for check in chapter.checks]),
        "moved": None if changes is None else len(changes),
        "changes": (changes or [])[:CHANGES_SHOWN],
    }
    pages = {
        name: environment.get_template(f"{name}.html").render(page=name)
        for name in ("index", "scorecard", "accuracy", "data")
    }
    study = environment.get_template("study.html")
    return pages | {chapter.name: study.render(page=chapter.name, chapter=chapter) for chapter in chapters}


def typeset(text: str) -> Markup:
    """Text stays text, whatever it holds; code names become symbols and words."""

    def written(part: str | Symbol | Code) -> str:
        if isinstance(part, Symbol):
            return part.html
        return f"<code>{escape(part.text)}</code>" if isinstance(part, Code) else escape(part)

    return Markup("".join(map(written, pieces(with_minus(text)))))


def _embedded(path: str) -> Markup:
    """An image's attributes. Its size is given so that a link lands on its target before all has loaded."""
    png = Path(path).read_bytes()
    width, height = int.from_bytes(png[16:20]), int.from_bytes(png[20:24])
    return Markup(
        f'width="{width}" height="{height}" src="data:image/png;base64,{base64.b64encode(png).decode()}"'
    )

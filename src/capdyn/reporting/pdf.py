"""The report as one PDF, by way of LaTeX."""

import os
import re
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from capdyn.errors import CapdynError
from capdyn.files import atomic_path
from capdyn.reporting.contents import Chapter
from capdyn.reporting.latex import blocks, escape, printed_note
from capdyn.reporting.summary import VERDICTS, claims_in_words, ours_shown
from capdyn.reporting.symbols import as_advice, label
from capdyn.reporting.tables import format_number

TEMPLATES = Path(__file__).with_name("templates")
WIDTH, HEIGHT = 468.0, 540.0  # points, of a table on the template's page
_INSTALL = "On Debian or Ubuntu: apt-get install texlive-latex-recommended lmodern."


def report_source(chapters: Sequence[Chapter], run: Mapping[str, Any]) -> str:
    """The LaTeX document. It takes its figures from numbered files, which `build_pdf` lays beside it."""
    environment = Environment(
        "<%", "%>", "<<", ">>", "<#", "#>",
        loader=FileSystemLoader(TEMPLATES), undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True,
    )  # fmt: skip
    environment.filters |= {
        "set": escape,
        "number": format_number,
        "ours": ours_shown,
        "label": label,
        "advice": as_advice,
        "blocks": lambda card: [block.code for block in blocks(card, WIDTH, HEIGHT)],
        "key": lambda text: re.sub(r"[^A-Za-z\d]", lambda odd: f"-{ord(odd[0]):x}", text),
    }
    return environment.get_template("report.tex").render(
        chapters=chapters,
        run=run,
        figures=_figures(chapters),
        verdicts=VERDICTS,
        printed_note=printed_note,
        overall=claims_in_words([claim for chapter in chapters for claim in chapter.claims]),
    )


def _figures(chapters: Sequence[Chapter]) -> list[str]:
    cards = (entry.card for chapter in chapters for entry in chapter.entries)
    return [card["stem"] for card in cards if card and card["kind"] == "figure"]


def find_latex() -> str:
    if not (program := shutil.which("pdflatex")):
        raise CapdynError(
            f"The PDF report needs LaTeX, and pdflatex is not on the PATH. {_INSTALL} "
            "results/report/index.html needs no LaTeX."
        )
    return program


def build_pdf(chapters: Sequence[Chapter], run: Mapping[str, Any], file: str | Path) -> str:
    """Write `file`, and return LaTeX's log."""
    program = find_latex()
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "report.tex").write_text(report_source(chapters, run), encoding="utf-8")
        for number, stem in enumerate(_figures(chapters)):
            shutil.copyfile(f"{stem}.pdf", folder / f"figure{number}.pdf")
        _run(program, folder, "-draftmode")  # finds the page numbers, which the contents may then shift
        for _ in range(3):
            if "Rerun" not in (log := _run(program, folder)):
                break
        with atomic_path(file) as target:
            shutil.copyfile(folder / "report.pdf", target)
    return log


def _run(program: str, folder: Path, *options: str) -> str:
    done = subprocess.run(
        [program, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", *options, "report.tex"],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        env=os.environ | {"max_print_line": "1000"},
    )
    log = (done.stdout + done.stderr).decode(errors="replace")
    if done.returncode:
        said = "\n".join(log[max(log.find("\n!"), 0) :].strip().splitlines()[:8])
        hint = f"\nA LaTeX package is missing. {_INSTALL}" if ".sty' not found" in said else ""
        raise CapdynError(f"LaTeX could not build the PDF report:\n{said}{hint}")
    return log

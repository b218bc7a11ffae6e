"""Look at finished tables with LaTeX, and at finished pages with a browser."""

import re
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

DESKTOP, PHONE = {"width": 1366, "height": 768}, {"width": 360, "height": 740}
# Whatever sticks out of the window, or out of its own box, other than inside a table that scrolls.
_CLIPPED = """() => [...document.querySelectorAll("body *")].filter((element) => {
  if (element.closest(".scroll table, select") || !element.checkVisibility()) return false;
  const box = element.getBoundingClientRect();
  const spills = element.clientWidth && element.scrollWidth > element.clientWidth + 1
    && !element.matches(".scroll");
  return box.left < -1 || box.right > document.documentElement.clientWidth + 1 || spills;
}).map((element) => element.outerHTML.slice(0, 120))"""


def faults(log):
    return re.findall(
        r"^(?:!.*|Overfull.*|.*too large.*|.*undefined.*|.*multiply.defined.*|.*Rerun.*)", log, re.MULTILINE
    )


def faults_of_tables(files, folder):
    """Set the tables in the standard article class, with booktabs alone."""
    body = "".join(f"{Path(file).read_text()}\\clearpage\n" for file in files)
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (folder / "tables.tex").write_text(f"{start}\n{body}\\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "tables.tex"]
    done = [subprocess.run(command, cwd=folder, capture_output=True) for _ in range(2)][-1]
    return faults(done.stdout.decode(errors="replace"))


@contextmanager
def browser_page():
    """A page of the installed Chromium that has no network; `page.problems` lists errors and requests."""
    api = pytest.importorskip("playwright.sync_api")
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not program:
        pytest.skip("Chromium is not installed")
    with api.sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=program, args=["--host-resolver-rules=MAP * ~NOTFOUND"]
        )
        page = browser.new_context(offline=True).new_page()
        page.problems = []
        page.on("pageerror", lambda error: page.problems.append(str(error)))
        page.on("dialog", lambda dialog: (page.problems.append("a script ran"), dialog.dismiss()))
        page.on(
            "request", lambda ask: ask.url.startswith(("file:", "data:")) or page.problems.append(ask.url)
        )
        yield page
        browser.close()


def clipped(page, file):
    """What does not fit at either width, with every fold open."""
    page.goto(file.as_uri())
    page.evaluate("document.querySelectorAll('details').forEach((part) => part.open = true)")
    found = []
    for size in (DESKTOP, PHONE):
        page.set_viewport_size(size)
        found += page.evaluate(_CLIPPED)
    return found


def broken_links(folder):
    texts = {file.name: file.read_text() for file in folder.glob("*.html")}
    anchors = {name: set(re.findall(r' id="([^"]*)"', text)) for name, text in texts.items()}
    broken = []
    for name, text in texts.items():
        for link in set(re.findall(r'(?:href|src)="(?!data:)([^"]*)"', text)):
            parts = urlsplit(link)
            target = unquote(parts.path) or name
            lands = not parts.fragment or parts.fragment in anchors.get(target, ())
            if parts.scheme or not (folder / target).is_file() or not lands:
                broken.append(f"{name}: {link}")
    return broken

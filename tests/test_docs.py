"""The documentation's examples run, the names that it declares exist, and its links lead somewhere."""

import re
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [
    "README.md",
    "CONTRIBUTING.md",
    *sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("docs/**/*.md")),
]
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
FENCED = re.compile(r"^```.*?^```", re.MULTILINE | re.DOTALL)
SNAKEMAKE_ONLY = re.compile(r"^step = |Job\(snakemake\)", re.MULTILINE)


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def examples(page):
    """Each is padded to its place on the page, so that a traceback gives the page's line."""
    text = read(page)
    return [
        "\n" * text.count("\n", 0, found.start(1)) + found[1]
        for found in EXAMPLE.finditer(text)
        if not (page == "docs/adding-a-study.md" and SNAKEMAKE_ONLY.search(found[1]))
    ]


def declared_names():
    rows = re.findall(r"^\| `(capdyn[\w.]*)` \|(.*)\|$", read("docs/python.md"), re.MULTILINE)
    return {module: re.findall(r"`(\w+)`", names) for module, names in rows}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)])
def test_a_page_s_examples_run_in_order(page, example_folder, monkeypatch):
    monkeypatch.chdir(example_folder)
    namespace = {"__name__": "__main__"}
    for example in examples(page):
        exec(compile(example, str(ROOT / page), "exec"), namespace)


def test_every_declared_name_exists():
    declared = declared_names()
    for package in ("capdyn", "capdyn.firms"):
        assert sorted(declared[package]) == sorted(import_module(package).__all__)
    missing = [
        f"{module}.{name}"
        for module, names in declared.items()
        for name in names
        if not hasattr(import_module(module), name)
    ]
    assert not missing


@pytest.mark.parametrize("page", PAGES)
def test_relative_links_resolve(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCED.sub("", read(page)))
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", prose):
        file, _, anchor = link.partition("#")
        target = (ROOT / page).parent / file if file else ROOT / page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            broken.append(link)
    assert not broken

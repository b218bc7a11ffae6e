"""A small report with everything that is awkward to show: wide and long tables, long words, markup."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from capdyn.data.provenance import Basis
from capdyn.reporting.claims import verdicts
from capdyn.reporting.contents import chapters
from capdyn.reporting.figures import save_figure
from capdyn.reporting.results import Claim, Finding, Table
from capdyn.reporting.scorecard import score
from capdyn.reporting.style import mark_printed, panels
from capdyn.reporting.tables import save_table, shown

AWKWARD = r"<script>alert(1)</script> 100% & $x_{1}^2$ \input{y} [a] #1 ~ é Δ β ≥ 北 `a/b_c.yaml` " + "w" * 60
SENTENCE = "A sentence about xi_bar and sigma_x that runs on for rather longer than a column is wide. "
ROWS = [
    ("Table II", "sd", "0.31", 0.31, "base"),
    ("Table II", "mean", "2.0", 2.05, "base"),
    ("Table III", "correlation, unlike Table II", "0.50", 0.1, "empirics"),
    ("Figure 3", "output's trough, %", "-0.55", -0.2, "base"),
    ("Figure 3", "the same, other exponents", "-0.55", -0.56, "other"),
    ("Section 2", "a share", ">5", 9.0, "empirics"),
    ("Figure 10", "it falls", "yes", True, "empirics"),
]


def tables():
    numbers = np.random.default_rng(0).normal(0, 300, (70, 14))
    small = pd.DataFrame({"Model": [0.31, 2.05]}, ["sd", "mean"])
    wide = pd.DataFrame(numbers[:4], list("abcd"), [f"A heading of several words, {n}" for n in range(14)])
    text = pd.DataFrame(
        {"Why": [SENTENCE * 3, AWKWARD], "R2": [0.5, 1], "And": [SENTENCE, "*"]}, ["[x]", "b"]
    )
    long = pd.DataFrame(numbers[:, :3], [f"row {n}" for n in range(70)], ["beta", "gamma_pi1", "n"])
    nine = pd.DataFrame(-np.abs(numbers[:4, :9]) / 2000, ["MP", "Oil", "Defense", "Tax"])
    return {
        "base/tables/nine": Table(nine, "Nine", "", decimals=2, printed=nine.map("{:.2f}".format)),
        "base/tables/small": Table(
            small, "Table II: moments", "C.", printed=small.assign(Model=["0.31", "2.0"])
        ),
        "empirics/tables/wide": Table(wide, "Table III: correlations", SENTENCE * 4),
        "base/tables/text": Table(text, AWKWARD, AWKWARD),
        "base/tables/long": Table(long, "Table II by year", SENTENCE * 60, printed=long.round(1).astype(str)),
        "base/tables/empty": Table(pd.DataFrame(columns=["a", "b"]), "Nothing", ""),
    }


@pytest.fixture(scope="session")
def report(tmp_path_factory):
    root, cards = tmp_path_factory.mktemp("report"), []

    def card(name, title, caption, **rest):
        about = {"study": "first", "folder": name.split("/")[0], "stem": f"results/first/{name}"}
        cards.append(about | {"title": title, "caption": caption, "scored": None, **rest})
        cards[-1] |= {"data": "proxy", "warnings": Basis("proxy").warnings}
        return root / about["stem"]

    for name, table in tables().items():
        save_table(
            table, card(name, table.title, table.caption, kind="table", **shown(table)), Basis("proxy")
        )
    for folder, number in [("empirics", 10), ("base", 3), ("other", 3), ("empirics", 1)]:
        figure, (axes,) = panels(height=1)
        mark_printed(axes, 5, -0.55)
        stem = card(f"{folder}/figures/f{number}", f"Figure {number}: responses", "C.", kind="figure")
        save_figure(figure, stem, Basis())

    published = [
        {"exhibit": exhibit, "quantity": name, "published": text, "standard_error": "", "reason": SENTENCE}
        for exhibit, name, text, *_ in ROWS
    ]
    findings = [Finding(*row[:2], row[3])._asdict() | {"folder": row[4]} for row in ROWS]
    hump, moments = (
        Claim(1, "Output falls in a hump.", "-0.55%", "Figure 3"),
        Claim(2, SENTENCE, "5", "Section 2"),
    )
    judged = [
        (hump.judge(False, "-0.2%"), "base"),
        (hump.judge(True, "-0.56%", "alpha is 0.256"), "other"),
        (moments.judge(False, "9"), "empirics"),
    ]
    claims = verdicts(
        "first", [one._asdict() | {"data": "model", "folder": folder} for one, folder in judged]
    )
    source = {
        "file": "a/" * 30 + "b_c.csv",
        "series": "X",
        "start": "1959",
        "end": "2004",
        "sha256": "0" * 64,
    }
    section = {
        "name": "first",
        "title": "A paper",
        "paper": "An author (2016)",
        "summary": SENTENCE,
        "order": ["Section 2", "Figure 1", "Table II", "Figure 3"],
        "folders": {
            name: {"heading": name, "description": AWKWARD, "open": name != "other"}
            for name in ("empirics", "base", "other")
        },
        "datasets": [
            {"name": "d", "data": "real", "missing": [], "sources": {"x": source | {"proxy": True}}}
        ],
        "sampled": True,
    }
    checks = [
        {"study": "first", "check": AWKWARD, "value": value, "limit": 1.0} for value in (0.5, np.nan, 2.0)
    ]
    scorecard = score("first", published, findings).to_dict("records")
    made = chapters([section], cards, scorecard, claims.to_dict("records"), checks)
    run = {"unrecognised": [AWKWARD], "overridden": ["first"], "estimated": False}
    return SimpleNamespace(root=root, chapters=made, run=run)

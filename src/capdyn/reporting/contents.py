"""What the report says, as web pages or as a PDF: claims, and exhibits in order with their verdicts."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

from capdyn.reporting.labels import label_of, paper_order
from capdyn.reporting.summary import (
    GRADES,
    Rows,
    by_verdict,
    checks_in_words,
    claims_in_words,
    exhibit_verdict,
    standing,
    tested,
    tests_in_words,
)

Row = Mapping[str, Any]
_DECODING = re.compile(r" ?(1 is yes and 0 is no|The paper says (more|less) than \S+)\.(?= |$)")
_INITIALS = re.compile(r"\b(gdp|tfp)\b")
_STANDINGS = ("over", "reported", "within")


@dataclass
class Entry:
    """A figure, a table, or the numbers that a paper prints in its text (`card` is then None)."""

    anchor: str
    title: str
    label: str
    folder: str
    card: Row | None = None
    rows: list[Row] = field(default_factory=list)
    follows: bool = False  # it adds to the exhibit before it, and has no scored number

    @property
    def short_title(self) -> str:
        return self.title.removeprefix(self.label).lstrip(":, ") if self.follows else self.title

    @property
    def notes(self) -> Iterator[tuple[Row, str]]:
        """Each row with its note, less what the exhibit's own warnings or the row above have just said."""
        above = ""
        for row in self.rows:
            note = row["note"]
            for warning in self.card["warnings"] if self.card else ():
                note = note.replace(warning, "").strip()
            yield row, "As above." if note == above and len(note) > 30 else note
            above = note

    @property
    def verdict(self) -> tuple[str, str, str]:
        return exhibit_verdict(self.rows)


@dataclass
class Group:
    anchor: str
    heading: str
    entries: list[Entry]
    description: str = ""
    folded: bool = False
    other_scenario: bool = False


@dataclass
class Chapter:
    about: Row
    groups: list[Group]
    claims: list[Row]
    scorecard: list[Row]
    checks: list[Row]

    @property
    def name(self) -> str:
        return self.about["name"]

    @cached_property
    def entries(self) -> list[Entry]:
        return [entry for group in self.groups for entry in group.entries]

    @property
    def tests(self) -> dict[str, int]:
        counts = Counter(tested(self.scorecard))
        return {grade: counts[grade] for grade in GRADES if counts[grade]}

    @property
    def claims_in_words(self) -> str:
        return claims_in_words(self.claims)

    @property
    def tests_in_words(self) -> str:
        return tests_in_words(self.scorecard, others=True)

    @property
    def checks_in_words(self) -> str:
        return checks_in_words([check["standing"] for check in self.checks])

    @property
    def by_verdict(self) -> list[tuple[str, str, list[tuple[int, Row]]]]:
        return by_verdict(self.claims)

    def evidence(self, claim: Row) -> list[tuple[str, str]]:
        """Each exhibit that a claim names, with its anchor; that of the deciding scenario if it has one."""
        links = []
        for name in filter(None, claim["exhibit"].split("; ")):
            found = (
                [entry for entry in self.entries if name in (entry.title, entry.title.split(": ")[0])]
                or [entry for entry in self.entries if any(row["exhibit"] == name for row in entry.rows)]
                or [entry for entry in self.entries if entry.label and entry.label == label_of(name)]
            )
            found.sort(key=lambda entry: (entry.follows, entry.folder != claim["folder"]))
            links.append((name, found[0].anchor if found else ""))
        return links

    def claims_on(self, entry: Entry) -> list[tuple[int, Row]]:
        """The claims that cite `entry`, with their numbers."""
        return self._cited.get(entry.anchor, [])

    @cached_property
    def _cited(self) -> dict[str, list[tuple[int, Row]]]:
        cited: dict[str, list[tuple[int, Row]]] = {}
        for number, claim in enumerate(self.claims, start=1):
            for anchor in {anchor for _, anchor in self.evidence(claim)}:
                cited.setdefault(anchor, []).append((number, claim))
        return cited

    @property
    def groups_in_print(self) -> list[Group]:
        """Without the other scenarios, unless a claim or a scored number rests on one."""
        return [
            group
            for group in self.groups
            if not group.other_scenario or any(entry.rows or self.claims_on(entry) for entry in group.entries)
        ]

    def anchor_of(self, row: Row) -> str:
        return next(entry.anchor for entry in self.entries if any(row is own for own in entry.rows))


def chapters(sections: Rows, cards: Rows, scorecard: Rows, claims: Rows, accuracy: Rows) -> list[Chapter]:
    """`sections` describe the studies, and `cards` their exhibits."""
    checks = sorted(map(_check, accuracy), key=lambda row: (_STANDINGS.index(row["standing"]), -row["share"]))
    scorecard = list(map(_scored, scorecard))
    made = []
    for section in sections:
        own_cards, own_rows, own_claims, own_checks = (
            [row for row in rows if row["study"] == section["name"]]
            for rows in (cards, scorecard, claims, checks)
        )
        made.append(Chapter(section, _groups(section, own_cards, own_rows), own_claims, own_rows, own_checks))
    return made


def _scored(row: Row) -> Row:
    """A page shows `>5` and `yes` as printed, so it can do without the CSV's notes on them."""
    note = _DECODING.sub("", row["note"]).strip()
    return {**row, "note": note, "quantity": _INITIALS.sub(lambda word: word[0].upper(), row["quantity"])}


def _check(row: Row) -> Row:
    """`share` is the part of its limit that an error uses, which shows whether the limit could bind."""
    value, limit = row["value"], row["limit"]
    share = value / limit if limit > 0 and math.isfinite(value) else 0.0
    used = "" if not share else "<0.1%" if share < 0.001 else f"{share:.{int(share < 0.01)}%}"
    return {**row, "standing": standing(value, limit), "share": share, "used": used}


def _groups(section: Row, cards: Rows, rows: Rows) -> list[Group]:
    folders = section["folders"]
    entries = [
        Entry(
            f"{card['folder']}-{card['stem'].rpartition('/')[2]}",
            card["title"],
            label_of(card["title"]),
            card["folder"],
            card,
        )
        for card in cards
    ]
    for entry in entries:
        entry.rows = [row for row in rows if _shows(entry, row)]
    main = [entry for entry in entries if folders[entry.folder]["open"]]
    for row in _unshown(rows, entries):  # scored by a job of another folder, or by none
        for entry in [entry for entry in main if _shows(entry, row, anywhere=True)]:
            entry.rows.append(row)
    loose: dict[str, Entry] = {}
    for row in _unshown(rows, entries):
        name, anchor = row["exhibit"], "text-" + re.sub(r"\W+", "-", row["exhibit"])
        title = f"{name}: {'further ' * any(entry.label == name for entry in main)}printed results"
        loose.setdefault(name, Entry(anchor, title, label_of(name) or name, "")).rows.append(row)

    papers = [entry for entry in [*main, *loose.values()] if entry.label and rows]
    order = paper_order(section["order"], (entry.label for entry in papers))
    papers.sort(key=lambda entry: (order.index(entry.label), not _is_titled(entry), not entry.rows))
    for before, entry in pairwise(papers):
        entry.follows = entry.label == before.label and not entry.rows
    groups, placed = [Group("paper", "The paper's exhibits", papers)], {entry.anchor for entry in papers}
    for name, about in sorted(folders.items(), key=lambda folder: not folder[1]["open"]):
        rest = [entry for entry in entries if entry.folder == name and entry.anchor not in placed]
        heading = f"Beyond the paper: {about['heading']}" if rows and about["open"] else about["heading"]
        heading, other = heading[:1].upper() + heading[1:], not about["open"]
        groups.append(Group(name, heading, rest, about["description"], other or bool(rows), other))
    return [group for group in groups if group.entries]


def _is_titled(entry: Entry) -> bool:
    """`Figure 3: responses` is the exhibit itself, and comes before `Figure 3 on coarse grids`."""
    return entry.card is not None and entry.title.startswith((f"{entry.label}:", f"{entry.label},"))


def _unshown(rows: Rows, entries: Sequence[Entry]) -> list[Row]:
    shown = {id(row) for entry in entries for row in entry.rows}
    return [row for row in rows if id(row) not in shown]


def _shows(entry: Entry, row: Row, anywhere: bool = False) -> bool:
    assert entry.card
    if not anywhere and row["folder"] != entry.folder:
        return False
    if entry.card["scored"] is None:
        return entry.title.partition(": ")[0] == row["exhibit"]
    wanted = (name.partition(": ") for name in entry.card["scored"])
    return any(
        row["exhibit"] == label and row["quantity"].lower().startswith(start.lower())
        for label, _, start in wanted
    )

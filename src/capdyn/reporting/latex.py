"""Tables in LaTeX that fit the page and need only the booktabs package.

Widths are estimated here, from Computer Modern's. Long text and headings wrap; a table that is still too
wide is cut into stacked panels, and one that is too long continues on further pages.
"""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from capdyn.reporting.labels import label_of
from capdyn.reporting.symbols import LETTERS, Code, Symbol, pieces

ARTICLE_WIDTH, ARTICLE_HEIGHT = 345.0, 550.0  # points: the standard class at 10pt
_LEADING, _SAFETY, _ITALIC = 1.25, 1.02, 1.03
# By size of type: how much wider it is drawn, the gap between columns, and the narrowest column of text.
_STRETCH = {9: 1.03, 8: 1.065, 7: 1.145}
_GAP = {9: 10.0, 8: 7.0, 7: 5.0}
_TEXT_WIDTH = {9: 130.0, 8: 85.0, 7: 60.0}
_EMS = {
    **dict.fromkeys("il.,:;'![]|", 0.28),
    **dict.fromkeys("fj- ", 0.335),
    **dict.fromkeys("rst()I", 0.395),
    **dict.fromkeys("acegoz0123456789*/$", 0.5),
    **dict.fromkeys("bdhknpquvxy", 0.56),
    **dict.fromkeys("MW", 1.03),
}
_SIGNS = {"\u2212": "-", "\u00d7": r"\times", "≤": r"\leq", "≥": r"\geq", "±": r"\pm", "≈": r"\approx"}
_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{letter: f"$\\{name}$" for name, letter in LETTERS.items()},
    **{sign: f"${command}$" for sign, command in _SIGNS.items()},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "Δ": r"$\Delta$",
}
_MINUS = re.compile(r"(?<![^\s(\[<>=])-(?=\.?\d)")
_LONG_WORD = re.compile(r"\S{24}(?=\S{4})")
_SET_AS_THEY_ARE = "ßøØæÆ£§°\u2013\u2014\u2018\u2019“”"
_BREAK = "\u200b"


def with_minus(text: str) -> str:
    return _MINUS.sub("\u2212", text)


def escape(text: str) -> str:
    """Text stays text, whatever it holds; code names become symbols and words."""

    def written(part: str | Symbol | Code) -> str:
        if isinstance(part, Symbol):
            return part.tex
        if isinstance(part, Code):
            code = re.sub(r"([/._])(?=\w)", rf"\1{_BREAK}", part.text).replace("--", f"-{_BREAK}-")
            return rf"\texttt{{{''.join(map(_character, _breakable(code)))}}}"
        return "".join(map(_character, _breakable(part)))

    return "".join(map(written, pieces(with_minus(unicodedata.normalize("NFC", text)))))


def _breakable(text: str) -> str:
    return _BREAK.join(_LONG_WORD.sub(rf"\g<0>{_BREAK}", part) for part in text.split(_BREAK))


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character == _BREAK:
        return r"\allowbreak{}"
    if character.isspace() or not character.isprintable():
        return " "
    base = unicodedata.normalize("NFD", character)[0]
    if character in _SET_AS_THEY_ARE or (base.isascii() and ord(character) < 0x100):
        return character
    return base if base.isalpha() and base.isascii() else "?"  # pdflatex stops at a character that it lacks


@cache
def _words(text: str, size: int) -> list[float]:
    """The width of each stretch between two places where a line may break."""
    shown = "".join(
        part if isinstance(part, str) else "b" * len(part.text) if isinstance(part, Code) else "Mb"
        for part in pieces(_MINUS.sub("+", text))
    )
    ems = (sum(_EMS.get(c, 0.8) for c in word) for word in re.split(rf"\s+|{_BREAK}", _breakable(shown)))
    return [em * size * _STRETCH[size] * _SAFETY for em in ems]


def _width(text: str, size: int) -> float:
    words = _words(text, size)
    return sum(words) + 0.45 * size * (len(words) - 1)


def _lines(text: str, size: int, width: float) -> int:
    lines, used = 1, -0.45 * size
    for word in _words(text, size):
        used += 0.45 * size + word
        if used > width + 1e-6:
            lines, used = lines + 1, word
    return lines


class _Column(NamedTuple):
    heading: str
    cells: Sequence[str]
    printed: Sequence[str]
    text: bool
    paper: bool

    def span(self, size: int) -> tuple[float, float]:
        """The least width at which it reads well, and the width at which nothing wraps."""
        widths = [_width(cell, size) * (_ITALIC if self.paper else 1) for cell in self.cells]
        body = max([0.0, *widths, *(_ITALIC * _width(cell, size) for cell in self.printed)])
        heading = _width(self.heading, size)
        word = max(max(_words(cell, size)) for cell in [self.heading, *self.cells])
        least = max(word, min(heading / 4, 50), min(body, _TEXT_WIDTH[size]) if self.text else body)
        return least, max(body, heading)


class Block(NamedTuple):
    """A `tabular`, and about how high it is."""

    code: str
    height: float


def blocks(shown: Mapping[str, Any], width: float, height: float) -> Iterator[Block]:
    """`shown` is what `tables.shown` gives. No block is wider than `width` or higher than `height`."""
    headings, *rows = shown["cells"]
    columns = [
        _Column(heading, [row[at] for row in rows], [row[at] for row in shown["printed"]], text, paper)
        for at, (heading, text, paper) in enumerate(zip(headings, shown["text"], shown["paper"], strict=True))
    ]
    labels = shown["labels"]
    while labels < min(3, len(columns) - 1) and _ambiguous(rows, labels):
        labels += 1  # each panel must say which row is which
    spans = {size: [column.span(size) for column in columns] for size in _STRETCH}
    panels = {
        size: _panels(
            [least + _GAP[size] for least, _ in spans[size]], labels, shown["paper"], width + _GAP[size]
        )
        for size in spans
    }
    size = min(panels, key=lambda size: (len(panels[size]), -size))
    for panel in panels[size]:
        widths = _share([spans[size][at] for at in panel], width - _GAP[size] * (len(panel) - 1))
        yield from _tabulars([columns[at] for at in panel], widths, size, height)


def _ambiguous(rows: Sequence[Sequence[str]], labels: int) -> bool:
    """Blank labels continue those above them."""
    named = [tuple(row[:labels]) for row in rows if all(row[:labels])]
    return len(set(named)) < len(named)


def _panels(least: Sequence[float], labels: int, paper: Sequence[bool], width: float) -> list[list[int]]:
    """The fewest panels of about equal size that fit, each headed by the columns that label the rows."""
    ours = [at for at in range(labels, len(least)) if not paper[at]]
    panels = [list(range(len(least)))]
    for count in range(1, len(ours) + 1):
        edges = [labels, *ours[:: math.ceil(len(ours) / count)][1:], len(least)]
        panels = [[*range(labels), *range(start, end)] for start, end in pairwise(edges)]
        if all(sum(least[at] for at in panel) <= width for panel in panels):
            break
    return panels


def _share(spans: Sequence[tuple[float, float]], room: float) -> list[float]:
    spare, wanted = room - sum(least for least, _ in spans), sum(most - least for least, most in spans)
    if spare < 0:
        return [least * room / (room - spare) for least, _ in spans]
    share = min(1.0, spare / wanted) if wanted > 0 else 0.0
    return [least + share * (most - least) for least, most in spans]


def _tabulars(columns: list[_Column], widths: list[float], size: int, height: float) -> Iterator[Block]:
    def row(cells: Sequence[str], place: str = "t", italic: bool = False) -> Block:
        written, tallest = [], 1
        for cell, column, width in zip(cells, columns, widths, strict=True):
            code, lines = escape(cell), _lines(cell, size, width)
            code = rf"{{\itshape {code}}}" if cell and (italic or column.paper) else code
            side = "right" if column.text else "left"
            wrapped = rf"\parbox[{place}]{{{width:.1f}pt}}{{\ragged{side}\strut {code}\strut}}"
            written.append(wrapped if lines > 1 else code)
            tallest = max(tallest, lines)
        return Block("{}" + " & ".join(written) + r" \\", tallest * size * _LEADING)

    head = row([column.heading for column in columns], "b")
    pages: list[list[Block]] = [[]]
    for at in range(len(columns[0].cells)):
        lines = [row([column.cells[at] for column in columns])]
        if any(printed := [column.printed[at] for column in columns]):
            paper = row(printed, italic=True)
            lines.append(Block(paper.code + "[2pt]", paper.height + 2))
        if pages[-1] and 14 + sum(line.height for line in [head, *pages[-1], *lines]) > height:
            pages.append([])
        pages[-1] += lines
    alignment = "".join("l" if column.text else "r" for column in columns)
    for page in pages:
        code = [
            rf"{{\fontsize{{{size}}}{{{size * _LEADING:g}}}\selectfont"
            rf"\setlength{{\tabcolsep}}{{{_GAP[size] / 2:g}pt}}%",
            rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}",
            *(r"\toprule", head.code, r"\midrule", *(line.code for line in page), r"\bottomrule"),
            r"\end{tabular}}",
        ]
        yield Block("\n".join(code), 14 + head.height + sum(line.height for line in page))


def printed_note(shown: Mapping[str, Any]) -> str:
    where = "beside" if any(shown["paper"]) else "under" if any(map(any, shown["printed"])) else ""
    return where and f"The paper's values are in italics, {where} ours."


def own_caption(title: str) -> str:
    """LaTeX numbers the table itself, so the paper's label must not read as a second number."""
    if not label_of(title):
        return title
    if ": " not in title:
        return f"The paper's {title}"
    where, _, rest = title.partition(": ")
    first = next(part for part in pieces(rest) if part)
    return f"{rest[:1].upper() + rest[1:] if isinstance(first, str) else rest} (the paper's {where})"


def table_float(shown: Mapping[str, Any], title: str, notes: str, label: str) -> str:
    """A `table` environment with one caption and `label`, and more without either if it runs over a page."""
    notes = f"{notes} {printed_note(shown)}"
    room = ARTICLE_HEIGHT - 30 - 15 * _lines(own_caption(title), 9, 0.7 * ARTICLE_WIDTH)
    parts = list(blocks(shown, ARTICLE_WIDTH, room))
    words = notes.split()
    for start in range(0, len(words), 300):  # a page holds twice as many
        text = " ".join(words[start : start + 300])
        code = rf"\parbox{{\linewidth}}{{\fontsize{{8}}{{10}}\selectfont\raggedright {escape(text)}\par}}"
        parts.append(Block(code, 10 * _lines(text, 8, ARTICLE_WIDTH)))
    pages: list[list[Block]] = [[]]
    for part in parts:
        if pages[-1] and sum(block.height + 8 for block in pages[-1]) + part.height > room:
            pages.append([])
        pages[-1].append(part)
    heads = [
        rf"\caption{{{escape(own_caption(title))}}}\label{{{label}}}",
        *[rf"\tablename~\ref{{{label}}}, continued\par"] * (len(pages) - 1),
    ]
    return "".join(
        f"\\begin{{table}}[htbp]\n\\centering\n{head}\\smallskip\n"
        + "\\par\\medskip\n".join(block.code for block in page)
        + "\n\\end{table}\n"
        for head, page in zip(heads, pages, strict=True)
    )

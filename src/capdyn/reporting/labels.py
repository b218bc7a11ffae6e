"""A paper's labels, such as `Table II` and `Section 4.1`: find them in titles, and put them in order."""

import re
from collections.abc import Iterable

_LABEL = re.compile(
    r"(Figure|Table|Section|Appendix|Footnote|Equation)s? "
    r"(\(\d+\)|(?:\d+[A-Z]?|[IVX]+|[A-Z])(?:\.(?:\d+|[A-Z]))*)(?!\w)"
)
_ROMAN = {"I": 1, "V": 5, "X": 10}


def label_of(title: str) -> str:
    """`Table 2, panel D: regressions` gives `Table 2`; a title with no label gives an empty text."""
    found = _LABEL.match(title)
    return f"{found[1]} {found[2]}" if found else ""


def _number(label: str) -> list[tuple[bool, int]]:
    """Numbers come before letters, as a paper's body comes before its appendix."""

    def rank(part: str) -> tuple[bool, int]:
        if part.isdigit():
            return False, int(part)
        if set(part) <= set(_ROMAN):
            values = [_ROMAN[letter] for letter in part]
            return False, sum(-a if a < b else a for a, b in zip(values, [*values[1:], 0], strict=True))
        return True, ord(part[0])

    return [rank(part) for part in re.findall(r"\d+|[A-Z]+", label.partition(" ")[2])]


def paper_order(listed: Iterable[str], others: Iterable[str]) -> list[str]:
    """`listed` is in the paper's order; each of `others` goes in after the next lower of its kind."""

    def kind(label: str) -> str:
        return label.partition(" ")[0] if label_of(label) == label else label

    order = list(dict.fromkeys(listed))
    for label in sorted(
        set(others) - set(order), key=lambda label: (kind(label) == "Appendix", _number(label), label)
    ):
        places = [at for at, other in enumerate(order) if kind(other) == kind(label)]
        lower = [at + 1 for at in places if _number(order[at]) < _number(label)]
        order.insert(lower[-1] if lower else places[0] if places else len(order), label)
    return order

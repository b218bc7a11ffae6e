"""Find the delimiter of a text table."""

import csv
import io
import re
from collections import Counter
from itertools import islice

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)
_SPACED = re.compile(r"[^\s,;|]*\d[^\s,;|]*( +[^\s,;|]+)* +(-?[\d.]+(e[+-]?\d+)?|NA)")
# On a tie the comma comes last, because it also turns up inside numbers.
_DELIMITERS = "\t;|,"


def sniff_delimiter(head: str) -> str:
    """The delimiter of a `sep=` line, else the one that splits most lines into equally many cells."""
    if declared := _DECLARED.match(head):
        return declared[1]
    scores = {delimiter: _regular_rows(head, delimiter) for delimiter in _DELIMITERS}
    best = max(scores.values())
    if _spaced_rows(head) > 2 * best:
        return " "
    # Titles and notes may add a few lines to the score of a wrong delimiter.
    return next(d for d, score in scores.items() if score >= 0.7 * best) if best else ","


def _spaced_rows(head: str) -> int:
    """Lines of numbers between spaces, as R writes them. Prose has spaces too, but does not count."""
    lines = head.splitlines()[:200]
    return sum(bool(_SPACED.fullmatch(line.strip())) for line in lines)


def _regular_rows(head: str, delimiter: str) -> int:
    if delimiter not in head:
        return 0
    rows = csv.reader(io.StringIO(head, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        widths = Counter(len(row) for row in islice(rows, 200) if len(row) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0)

"""Choose the encoding of a text file."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")


def detect_encoding(data: bytes) -> str:
    """The encoding of text that starts with `data`, or "" if it is not text.

    Dates, numbers and series codes are the same bytes in every legacy code page, so reading all of
    them as Windows-1252 can only garble a label.
    """
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:4096]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > 0.4 * len(sample) and min(even, odd) < 0.01 * len(sample):
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(_CONTROL.findall(sample)) > 0.01 * len(sample):  # a stray NUL does not make a file binary
        return ""
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)  # tolerates a character cut at the end
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"

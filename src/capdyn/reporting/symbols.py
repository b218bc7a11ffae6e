"""Symbols and words for the names in the code. Tables, captions and figures pass through here when shown.

CSV files keep the names. A name in backticks stays as it is, in a typewriter face.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega"
)
LETTERS = dict(zip(_GREEK.split(), "αβγδεζηθκλμνξπρστφχψω", strict=True))
# Names whose words are not simply their parts.
WORDS = {
    "labor_disutility": "disutility of labor",
    "khan_thomas": "Khan-Thomas",
    "khan_thomas_exponents": "Khan-Thomas exponents",
    "cooper_haltiwanger": "Cooper-Haltiwanger",
    "krusell_smith": "Krusell-Smith",
    "den_haan": "Den Haan",
    "cash_flow_rate": "cash flow rate",
    "b_x": "coefficient on sales",
    "b_w": "coefficient on input costs",
    "b_pi1": "coefficient on belief in low rates",
    "b_pi3": "coefficient on belief in high rates",
    "r_hat": "R-hat",
    "r_squared": "R-squared",
}
_PARTS = {"tfp": "TFP", "gdp": "GDP", "q": "Q", "sd": "s.d.", "autocorr": "autocorrelation", "var": "VAR"}
_ANY_GREEK = "|".join(LETTERS)
_TOKEN = re.compile(
    r"`(?P<code>[^`]+)`"
    r"|(?P<path>(?:[\w.*<>-]+/)*[\w*<>-]+(?:\.[A-Za-z_]\w+)+(?![\w/]))"
    rf"|(?<![\w-])(?P<letter>{_ANY_GREEK})(?P<bar>_bar)?(?P<sub>\d|_(?:[a-zA-Z\d]|(?:{_ANY_GREEK})\d?))?(?![\w(])"
    r"|\b(?P<square>R2)\b"
    r"|\b(?P<name>[A-Za-z][a-z\d]*(?:_[a-z\d]+)+)\b"
)
# A whole cell that spells a symbol out, as `Gamma x` and `Lambda1` do in the CSV files.
_SPELLED = re.compile(rf"(?:{_ANY_GREEK.title()})(?:\d| bar| [a-z]| (?:{_ANY_GREEK})\d?)")


class Symbol(NamedTuple):
    letter: str  # a Greek letter's name, or a Latin letter
    bar: bool = False
    below: str = ""
    above: str = ""

    @property
    def plain(self) -> str:
        """In ordinary characters; empty if it cannot be written so."""
        return (
            "" if self.bar or self.below else LETTERS.get(self.letter, self.letter) + "²" * bool(self.above)
        )

    @property
    def tex(self) -> str:
        letter = f"\\{self.letter}" if self.letter in LETTERS else self.letter
        below = re.sub(f"^({_ANY_GREEK})", r"\\\1 ", self.below)
        marks = (f"_{{{below}}}" if below else "") + (f"^{{{self.above}}}" if self.above else "")
        return "$" + (f"\\bar{{{letter}}}" if self.bar else letter) + marks + "$"

    @property
    def html(self) -> str:
        letter = LETTERS.get(self.letter, self.letter)
        below = re.sub(f"^({_ANY_GREEK})", lambda name: LETTERS[name[0]], self.below)
        marks = (f"<sub>{below}</sub>" if below else "") + (f"<sup>{self.above}</sup>" if self.above else "")
        return f"""<var{' class="bar"' * self.bar}>{letter}</var>{marks}"""


class Code(NamedTuple):
    text: str


def words(name: str) -> str:
    """`cash_flow_rate_sd` gives `cash flow rate s.d.`."""
    return WORDS.get(name) or " ".join(_PARTS.get(part, part) for part in name.split("_"))


def label(name: str) -> str:
    """A name as a title. One that stands for a symbol is left for `pieces` to find."""
    token = _TOKEN.match(name)
    return name if token and token["letter"] else spelled(name)


def spelled(name: str) -> str:
    text = words(name)
    return text[:1].upper() + text[1:]


def as_advice(warnings: Iterable[str]) -> str:
    """A warning says which setting to change, so there a name stays as the user must type it."""

    def kept(token: re.Match[str]) -> str:
        return f"`{token[0]}`" if token["name"] and token["name"] not in WORDS else token[0]

    return _TOKEN.sub(kept, " ".join(warnings))


def pieces(text: str) -> Iterator[str | Symbol | Code]:
    """`text` as plain runs, symbols and code, for a writer to escape and mark up."""
    if _SPELLED.fullmatch(text):
        text = text.lower().replace(" ", "_")
    position = 0
    for token in _TOKEN.finditer(text):
        yield text[position : token.start()]
        position = token.end()
        if token["letter"]:
            yield Symbol(token["letter"], bool(token["bar"]), (token["sub"] or "").lstrip("_"))
        elif token["square"]:
            yield Symbol("R", above="2")
        elif token["name"]:
            yield words(token["name"])
        else:
            yield Code(token["code"] or token["path"])
    yield text[position:]

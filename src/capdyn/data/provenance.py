"""What a result rests on. Every artifact inherits this from its inputs and hands it on."""

from collections.abc import Iterable
from dataclasses import dataclass

# A result takes the label of its least trustworthy input.
DATA_LABELS = ("model", "real", "proxy", "sample")
_WARNINGS = {
    "proxy": "Proxy data stand in for the paper's series.",
    "sample": "SAMPLE DATA: simulated by capdyn, not evidence about any economy.",
}


@dataclass(frozen=True)
class Basis:
    data: str = "model"
    caveats: tuple[str, ...] = ()

    @property
    def warnings(self) -> list[str]:
        """What a reader of a figure or table must be told."""
        return [*([_WARNINGS[self.data]] if self.data in _WARNINGS else []), *self.caveats]


def combine(bases: Iterable[Basis]) -> Basis:
    bases = list(bases)
    data = max((basis.data for basis in bases), key=DATA_LABELS.index, default="model")
    return Basis(data, tuple(dict.fromkeys(caveat for basis in bases for caveat in basis.caveats)))

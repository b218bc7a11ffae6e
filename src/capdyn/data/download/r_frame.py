"""The one data frame of a pinned R file (section 1.8 of R Internals, serialization formats).

The package rdata reads any R file, but needs a minute for BEA's 671,372 rows. This knows only plain columns,
which is enough for files whose checksums have been checked.
"""

import bz2
import gzip
import io
import lzma
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

_UNPACK = {b"BZ": bz2.decompress, b"\xfd7": lzma.decompress, b"\x1f\x8b": gzip.decompress}
_SYMBOL, _PAIRS, _STRINGS, _LIST, _NOTHING, _SEEN_SYMBOL = 1, 2, 16, 19, 254, 255
_NUMBERS = {10: ">i4", 13: ">i4", 14: ">f8"}
_HAS_ATTRIBUTES = 1 << 9


def read_r_frame(path: Path) -> pd.DataFrame:
    """Factors become their labels; dates stay days since 1970."""
    packed = path.read_bytes()
    reader = _Reader(_UNPACK[packed[:2]](packed))
    reader.read(len("RDX2\nX\n") + 12)  # and three version numbers
    (columns,) = reader.item().values()
    return pd.DataFrame(columns)


class _Reader(io.BytesIO):
    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.symbols: list[str] = []

    def integer(self) -> int:
        return int.from_bytes(self.read(4), signed=True)

    def text(self) -> str | None:
        length = int.from_bytes(self.read(8)[4:], signed=True)  # after its flags
        return None if length < 0 else self.read(length).decode(errors="replace")

    def item(self) -> Any:
        flags = self.integer()
        kind = flags & 0xFF
        if kind == _NOTHING:
            return {}
        if kind == _PAIRS:
            name, value = self.item(), self.item()
            return {name: value} | self.item()
        if kind == _SYMBOL:
            self.symbols.append(self.text() or "")
            return self.symbols[-1]
        if kind == _SEEN_SYMBOL:
            return self.symbols[(flags >> 8) - 1]
        values = self._vector(kind, self.integer())
        attributes = self.item() if flags & _HAS_ATTRIBUTES else {}
        if "levels" in attributes:
            return pd.Categorical.from_codes(np.maximum(values, 0) - 1, attributes["levels"])
        return dict(zip(attributes["names"], values, strict=True)) if "names" in attributes else values

    def _vector(self, kind: int, length: int) -> Any:
        if kind in (_STRINGS, _LIST):
            read = self.text if kind == _STRINGS else self.item
            return [read() for _ in range(length)]
        stored = np.dtype(_NUMBERS[kind])
        return np.frombuffer(self.read(length * stored.itemsize), stored).astype(stored.newbyteorder("="))

"""What can still be learned from a file that cannot be read."""

import re
from contextlib import suppress
from pathlib import Path

from capdyn.data.tabular.container import open_file
from capdyn.data.tabular.sheets import read_sheets
from capdyn.errors import DataError

MAX_BYTES = 2**26
_KINDS = {"cat_idx": "m3_naics", "seasonally_adj": "m3_naics", "beaapi": "bea_nipa", "seriescode": "bea_nipa"}


def words_in(path: Path) -> set[str]:
    """Whatever could be the name of a series or a column, in lower case, and the kind that these show."""
    texts: list[str] = []
    with suppress(DataError):
        file = open_file(path)
        texts.append(file.head)
        if file.encoding and path.stat().st_size < MAX_BYTES:
            with file.open() as stream:
                texts.append(stream.read(MAX_BYTES).decode(file.encoding, errors="replace"))
        elif not file.encoding:
            for sheet in read_sheets(file):
                texts += {cell for row in sheet.rows for cell in row if isinstance(cell, str)}
    words = set(re.findall(r"\b[a-z]\w+", " ".join(texts).lower()))
    words |= {kind for word, kind in _KINDS.items() if word in words}
    return {re.sub(r"_\d{8}$", "", word) for word in words}  # less ALFRED's vintage

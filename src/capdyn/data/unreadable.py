"""Whether a damaged file may hold something that a study needs.

Passing over such a file would turn an estimate into a sample, a proxy or another vintage. Any other damaged
file is only named. The evidence is the file's name and folder, the words that can still be read in it, and
what it held when it was last whole.
"""

import re
from collections.abc import Mapping, Sequence

from capdyn.data.catalog import Catalog, Unreadable
from capdyn.data.needs import Need, Option, Selection
from capdyn.errors import DataError

_M3, _BEA = r"[au]\w{3}(vs|no|uo|[tmwf]i|is|us)", r"([a-z]\d{3}|d[a-z]{3})r[a-z]1?"
# Files that need not spell out their series: the words that mark one, its kinds, its frequencies, and the
# form of the names in it, where a need does not ask for the kind.
_COLLECTIONS = (
    (r"fred[_-]?md|\d{4}(-rev)?-\d\d(-md)?", ("fred_md",), "M", ".+"),
    (r"fred[_-]?qd|\d{4}(-rev)?-\d\d-qd", ("fred_qd",), "Q", ".+"),
    (r"census_m3|m3(adv)?-mf|naics[a-z]{2,3}p", ("m3_sic", "m3_naics"), "M", _M3),
    (r"bea|section[1-9]all_xls|nipadata[aq]", ("bea_nipa",), "QY", _BEA),
    (r"section0all_xls|nipadatam", ("bea_nipa",), "M", _BEA),
    (
        r"ramey|monetarydat|technology_data|hom(gov|tax)dat",
        ("ramey",),
        "MQ",
        "(?-i:.*[a-z].*)|.*SHOCK.*|TAX.*",
    ),
    (r"fernald|quarterly_tfp", ("fernald",), "Q", "d.+"),
)
_FIRMS = r"wrds|firm|gvkey|l?permno|funda|fundq|msf(_v2)?|crsp.*|compustat.*|ccm.*"


def require_readable(
    needs: Sequence[Need], selection: Selection, catalog: Catalog, pins: Mapping[str, str] | None = None
) -> None:
    """Raise a DataError if a damaged file might have been chosen for a need that is not pinned elsewhere."""
    for need in (need for need in needs if need.name not in (pins or {})):
        chosen = selection.sources.get(need.name)
        # A proxy cannot displace the real thing.
        options = [option for option in need.options if not (option.proxy and chosen and not chosen.proxy)]
        for file in catalog.unreadable:
            if any(_may_offer(file, option) for option in options):
                raise DataError(
                    f"{file.message} It may hold the input '{need.name}', so mend it or move it out of "
                    f"{catalog.folder}."
                )


def _may_offer(file: Unreadable, option: Option) -> bool:
    if not option.series:
        return _mentions(file.words | file.labels, _FIRMS) or bool(set(option.kinds) & file.words)
    if option.series.lower() in file.words | file.labels:
        return True
    for marks, kinds, frequencies, names in _COLLECTIONS:
        spelled_out = kinds[0] in ("fred_md", "fred_qd") and "sasdate" in file.words
        if spelled_out or option.frequency not in frequencies:
            continue
        fits = set(option.kinds) & set(kinds) if option.kinds else re.fullmatch(names, option.series, re.I)
        if fits and (_mentions(file.labels, marks) or file.words & set(kinds)):
            return True
    return False


def _mentions(words: frozenset[str], pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)

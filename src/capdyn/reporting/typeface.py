"""DejaVu Sans cut down to the letters that figures use.

To embed a font in a PDF, matplotlib parses all of it, which was a third of the cost of a figure.
"""

from functools import cache
from pathlib import Path

import matplotlib as mpl
from matplotlib import font_manager

from capdyn.files import atomic_path

FULL, CUT = "DejaVu Sans", "Capdyn Sans"
# Latin, the combining bar, Greek, punctuation, and the minus and other signs.
_KEPT = [*range(0x20, 0x100), 0x304, *range(0x391, 0x3FA), *range(0x2010, 0x2027), 0x2212, 0x2264, 0x2265]


@cache
def families() -> list[str]:
    """The cut font, made on first use, and then the full one for any other character."""
    file = Path(mpl.get_cachedir(), f"capdyn-sans-{mpl.__version__}-{len(_KEPT)}.ttf")
    try:
        if not file.exists():
            _cut(file)
        font_manager.fontManager.addfont(file)
    except (OSError, RuntimeError):  # a full disk or a damaged cache costs only time
        return [FULL]
    return [CUT, FULL]


def _cut(file: Path) -> None:
    from fontTools import subset

    options = subset.Options(legacy_kern=True, hinting=False, glyph_names=True, notdef_outline=True)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "FFTM"]
    options.name_IDs += [13, 14]  # the licence
    font = subset.load_font(Path(mpl.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), options)
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=_KEPT)
    cutter.subset(font)
    names = {1: CUT, 2: "Regular", 3: CUT, 4: CUT, 6: CUT.replace(" ", "")}  # a changed font takes a new name
    for record in font["name"].names:
        record.string = names.get(record.nameID, record.string)
    with atomic_path(file) as scratch:
        font.save(scratch)

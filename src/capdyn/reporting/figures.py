"""Save a figure as PDF and PNG, with its warnings printed on it."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

import pypdfium2
from matplotlib.category import StrCategoryFormatter
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, FixedLocator, FuncFormatter

from capdyn.data.provenance import Basis
from capdyn.files import atomic_path
from capdyn.reporting.symbols import Code, Symbol, as_advice, pieces
from capdyn.reporting.typeface import FULL

_NAMED_TICKS = FixedFormatter | FuncFormatter | StrCategoryFormatter
DPI = 160
LINE_INCHES = 0.12  # a figure grows with its warnings, which would otherwise crowd out the axes


def save_figure(figure: Figure, stem: Path, basis: Basis) -> None:
    """Write `stem.pdf` and `stem.png`. Warnings go on the figure itself, since figures travel alone."""
    if basis.warnings:
        text = textwrap.fill(as_advice(basis.warnings), width=int(figure.get_figwidth() * 18))
        figure.set_figheight(figure.get_figheight() + LINE_INCHES * text.count("\n"))
        colour = "#B00020" if basis.data == "sample" else "#555555"
        figure.supxlabel(text, x=0.01, ha="left", fontsize=7, color=colour, parse_math=False)
    set_symbols(figure)
    figure.set_dpi(DPI)
    _lay_out_once(figure)
    with atomic_path(f"{stem}.pdf") as scratch:
        figure.savefig(scratch, format="pdf", metadata={"CreationDate": None})
    # Rasterising the PDF takes a tenth of the time of drawing the figure again.
    with pypdfium2.PdfDocument(Path(f"{stem}.pdf").read_bytes()) as document:
        image = document[0].render(scale=DPI / 72).to_pil()
        with atomic_path(f"{stem}.png") as scratch:
            image.save(scratch, format="png", dpi=(DPI, DPI), compress_level=3)


def _lay_out_once(figure: Figure) -> None:
    """Left to itself, saving would draw the figure twice, and choose and measure every tick anew."""
    engine = figure.get_layout_engine()
    if not engine:
        return
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        formatter = axis.get_major_formatter()
        if axis.get_scale() == "linear" and not isinstance(formatter, _NAMED_TICKS):
            low, high = sorted(axis.get_view_interval())
            slack = 1e-9 * (high - low)
            shown = [tick for tick in axis.get_majorticklocs() if low - slack <= tick <= high + slack]
            axis.set_major_locator(FixedLocator(shown))
    for spine in (spine for axes in figure.axes for spine in axes.spines.values()):
        spine.set_in_layout(False)  # to measure one is to measure its ticks again
    engine.execute(figure)
    figure.set_layout_engine(None)


def set_symbols(figure: Figure) -> None:
    for text in _texts(figure):
        _set_text(text)
        if text.get_fontweight() != "normal" or text.get_fontstyle() != "normal":
            text.set_fontfamily(FULL)  # the cut font has one face
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if isinstance(axis.get_major_formatter(), _NAMED_TICKS):
            labels = axis.get_majorticklabels()
            if sum(map(_set_text, labels)):
                axis.set_ticks(axis.get_majorticklocs(), [label.get_text() for label in labels])


def _texts(figure: Figure) -> Iterator[Text]:
    """All but the ticks' labels, which a search of the whole figure would create."""
    parts = [figure, *figure.subfigs]
    legends = [*(one for part in parts for one in part.legends), *(axes.get_legend() for axes in figure.axes)]
    yield from (text for part in parts for text in part.texts)
    for legend in filter(None, legends):
        yield from [*legend.get_texts(), legend.get_title()]
    for axes in figure.axes:
        yield from (child for child in axes.get_children() if isinstance(child, Text))
        yield from (axes.xaxis.label, axes.yaxis.label)


def _set_text(text: Text) -> bool:
    """Whether `text` held a code name. Mathematics is slow to set, so only subscripts and bars get it."""
    before = text.get_text()
    parts = list(pieces(before))
    if len(parts) == 1 or text.get_parse_math():
        return False
    math = any(isinstance(part, Symbol) and not part.plain for part in parts)

    def written(part: str | Symbol | Code) -> str:
        if isinstance(part, Symbol):
            return part.plain or part.tex
        plain = part.text if isinstance(part, Code) else part
        return plain.replace("$", r"\$") if math else plain

    text.set(text="".join(map(written, parts)), parse_math=math)
    return True

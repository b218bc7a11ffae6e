"""Save a figure as PDF and PNG, with its warnings printed on it."""

import textwrap
from pathlib import Path

from matplotlib.figure import Figure

from capdyn.data.provenance import Basis
from capdyn.files import atomic_path

DPI = 160
LINE_INCHES = 0.12  # a figure grows with its warnings, which would otherwise crowd out the axes


def save_figure(figure: Figure, stem: Path, basis: Basis) -> None:
    """Write `stem.pdf` and `stem.png`. Warnings go on the figure itself, since figures travel alone."""
    if basis.warnings:
        text = textwrap.fill(" ".join(basis.warnings), width=int(figure.get_figwidth() * 18))
        figure.set_figheight(figure.get_figheight() + LINE_INCHES * text.count("\n"))
        colour = "#B00020" if basis.data == "sample" else "#555555"
        figure.supxlabel(text, x=0.01, ha="left", fontsize=7, color=colour, parse_math=False)
    # Left to itself, each save would lay the figure out again and draw it twice.
    figure.set_dpi(DPI)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    with atomic_path(f"{stem}.png") as scratch:
        figure.savefig(scratch, format="png", dpi=DPI)
    with atomic_path(f"{stem}.pdf") as scratch:
        figure.savefig(scratch, format="pdf", metadata={"CreationDate": None})

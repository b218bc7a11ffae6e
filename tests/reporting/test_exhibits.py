import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from capdyn.data.provenance import Basis, combine
from capdyn.reporting.figures import DPI, save_figure
from capdyn.reporting.results import Table
from capdyn.reporting.side_by_side import comparison_chart, comparison_table
from capdyn.reporting.style import legend, mark_printed, panels, shade_recessions
from capdyn.reporting.tables import cells, format_number, numbers, save_table, shown
from capdyn.solvers.solution import Solution


@given(st.floats(-1e12, 1e12).filter(lambda value: abs(value) > 1e-300))
def test_a_shown_number_keeps_its_leading_digits(value):
    assert float(format_number(value, 4)) == pytest.approx(value, rel=6e-3)


def test_text_stays_text_and_numbers_keep_all_digits(tmp_path):
    labels = ["=1+1", "-A1", "-0.5 (0.1)", r"50% & $_\input{x}"]
    table = Table(pd.DataFrame({"@a": [np.pi, -1.0, 0.0, np.nan]}, labels), "A_b", "#1")
    save_table(table, tmp_path / "t", Basis("sample"))
    saved, tex = (
        pd.read_csv(tmp_path / "t.csv"),
        (tmp_path / "t.tex").read_text(),
    )
    assert list(saved.iloc[:3, 0]) == ["'=1+1", "'-A1", "-0.5 (0.1)"]
    assert list(saved["'@a"][:2]) == [np.pi, -1.0]
    assert r"50\% \& \$\_\textbackslash{}input\{x\}" in tex
    assert "SAMPLE DATA" in tex
    assert ", on sample data}" in tex
    assert "SAMPLE DATA" in saved["warning"][0]


def test_estimates_written_as_text_are_tracked_between_runs():
    frame = pd.DataFrame({"x": ["-0.52* (0.02)", "1,042", "1968-01", 2.5]}, list("abcd"))
    assert numbers(Table(frame, "", "")) == {"a, x": -0.52, "b, x": 1042, "d, x": 2.5}


def test_a_figure_carries_its_warnings(tmp_path):
    figure, _ = panels()
    save_figure(figure, tmp_path / "f", combine([Basis("real", ("Costs $1 or $2^.",)), Basis("sample")]))
    assert figure.get_supxlabel().startswith("SAMPLE DATA")
    assert "Costs $1" in figure.get_supxlabel()
    assert (tmp_path / "f.pdf").read_bytes().startswith(b"%PDF")


def test_code_names_on_a_figure_become_symbols_and_dollars_stay_dollars(tmp_path):
    figure, (axes,) = panels()
    axes.plot([0, 1], label="sigma_x = $2")
    axes.set(title="beta", ylabel="storage_cost, $")
    axes.set_xticks([0, 1], ["xi_bar", "plain"])
    legend(figure)
    save_figure(figure, tmp_path / "f", Basis("real", ("Few draws of rho_z, at $5. Raise max_draws.",)))
    assert figure.get_supxlabel() == r"Few draws of $\rho_{z}$, at \$5. Raise max_draws."
    assert (axes.get_title(), axes.get_ylabel()) == ("β", "storage cost, $")
    assert figure.legends[0].get_texts()[0].get_text() == r"$\sigma_{x}$ = \$2"
    assert [(tick.get_text(), tick.get_parse_math()) for tick in axes.get_xticklabels()] == [
        (r"$\bar{\xi}$", True),
        ("plain", False),
    ]


def test_printed_values_follow_ours_in_the_csv(tmp_path):
    frame = pd.DataFrame({"a": [1.0, 2.0], "b": [3.0, 4.0]}, ["x", "y"])
    save_table(Table(frame, "", "", printed=frame.assign(a=["1.10", ""], b="")), tmp_path / "t", Basis())
    assert (tmp_path / "t.csv").read_text() == 'label_1,a,b,"a, printed"\nx,1.0,3.0,1.10\ny,2.0,4.0,\n'


def test_many_warnings_leave_the_axes_clear(tmp_path):
    figure, (axes,) = panels()
    save_figure(figure, tmp_path / "f", Basis("real", ("A long warning about the data. " * 200,)))
    (footer,) = figure.texts
    assert footer.get_window_extent().y1 < axes.get_window_extent().y0


def test_recession_bands_span_their_months():
    _, (axes,) = panels()
    shade_recessions(axes, pd.Series([0, 1, 1, 0, 1], pd.period_range("2000Q1", periods=5, freq="Q")))
    assert [(patch.get_x(), patch.get_width()) for patch in axes.patches] == [(2000.25, 0.5), (2001, 0.25)]


def test_solutions_survive_storage_and_compare_even_when_one_is_empty():
    full = Solution({"output": 2.0}, {"output": [0.5, 0.25]}, {"sd": np.nan}, notes=("A note.",))
    assert Solution.from_frame(full.to_frame()).to_dict() == full.to_dict()
    both = {"full": full, "empty": Solution.from_frame(Solution(notes=("Inadmissible.",)).to_frame())}
    table = comparison_table(both, "T", "C.")
    assert cells(table)[1] == ["Steady state", "Output", "2.00"]
    assert "no solution: empty" in table.caption
    assert "empty: Inadmissible." in table.caption
    assert list(comparison_chart(both, ["output"], "T", "C").figure.axes[0].lines[0].get_ydata()) == [
        0.5,
        0.25,
    ]


def test_the_png_shows_the_whole_figure_at_full_size(tmp_path):
    figure, (axes,) = panels(height=1.7)
    axes.plot([0, 1], [-12345, 0], color="#ff0000", linewidth=4)
    axes.set(title="A title", xlabel="Below", ylabel="Beside")
    save_figure(figure, tmp_path / "f", Basis())
    pixels = np.asarray(Image.open(tmp_path / "f.png").convert("RGB"))
    assert pixels.shape[:2] == pytest.approx((2 * DPI, 7 * DPI), abs=1)
    assert (pixels == [255, 0, 0]).all(axis=2).sum() > 7 * DPI
    assert all((edge == 255).all() for edge in (pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]))


@pytest.mark.parametrize(
    ("names", "rows"),
    [
        (["Data", "Model, with matching shocks alone"], 1),
        ([f"A long name for line number {n}" for n in range(5)], 3),
    ],
)
def test_a_legend_takes_the_rows_it_needs_and_ends_with_the_printed_values(tmp_path, names, rows):
    figure, (axes,) = panels()
    mark_printed(axes, 0, 0)
    for name in names:
        axes.plot([0, 1], label=name)
    legend(figure)
    save_figure(figure, tmp_path / "f", Basis())
    texts, box = figure.legends[0].get_texts(), figure.legends[0].get_window_extent()
    assert [text.get_text() for text in texts] == [*names, "Printed"]
    assert len({round(text.get_window_extent().y0 / 10) for text in texts}) == rows
    assert 0 < box.x0 < box.x1 < figure.bbox.x1


def test_printed_values_stand_beside_ours_if_there_is_room_and_else_under():
    frame = pd.DataFrame({"A": [1], "B": [2]}, ["x"])
    narrow = shown(Table(frame, "", "", printed=frame.assign(A="1.1", B="")))
    assert narrow["cells"] == [["", "A", "paper", "B"], ["x", "1", "1.1", "2"]]
    frame = frame.assign(C=3, D=4)
    wide = shown(Table(frame, "", "", printed=frame * 10))
    assert (wide["cells"][1], wide["printed"]) == (["x", "1", "2", "3", "4"], [["", "10", "20", "30", "40"]])

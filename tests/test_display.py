"""Results show their own numbers as tables and figures, and the commands that list, draw and compare."""

import json
import subprocess
import sys

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

import capdyn
from capdyn.cli import main
from capdyn.codehash import imported_files, module_file
from capdyn.econometrics.filters import sample_moments
from capdyn.econometrics.firm_bootstrap import firm_bootstrap
from capdyn.econometrics.johansen import johansen
from capdyn.econometrics.least_squares import ols
from capdyn.econometrics.unit_root import adf
from capdyn.econometrics.var import fit_var
from capdyn.errors import ConfigError
from capdyn.estimation.mode import Mode
from capdyn.firms import AR1, Firms, Fixed, equilibrium
from capdyn.solvers.smm import Problem, infer
from capdyn.studies import listing
from capdyn.studies.registry import study_names

SLOW = capdyn.Solution({"capital": 12.345}, {"output": [1.0, 0.5, 0.25]}, notes=("<b>Rough</b>", "Shared."))
FAST = capdyn.Solution({"hours": 0.33}, {"output": [2.0, 0.0], "hours": [1.0, 0.0]}, notes=("Shared.",))


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def data():
    steps = np.random.default_rng(0).normal(size=(200, 2))
    index = pd.period_range("1970Q1", periods=200, freq="Q")
    return pd.DataFrame({"x": steps[:, 0], "y": 2 * steps[:, 0] + steps[:, 1]}, index)


def test_a_solution_shows_its_numbers_and_its_notes_as_text():
    page = SLOW._repr_html_()
    assert "<td>12.35</td>" in page and "<td>0.2500</td>" in page
    assert "&lt;b&gt;Rough" in page and "Moments" not in page


def test_a_figure_holds_the_responses_and_leaves_the_users_style_alone():
    with mpl.rc_context({"font.size": 17}):
        figure = SLOW.plot()
        assert mpl.rcParams["font.size"] == 17
    assert list(figure.axes[0].lines[0].get_ydata()) == [1.0, 0.5, 0.25]
    assert "Rough" in figure.get_supxlabel()
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_comparison_keeps_each_case_apart():
    both = capdyn.compare(slow=SLOW, fast=FAST)
    assert both.notes == ("slow: <b>Rough</b>", "Shared.")
    assert both.to_frame().query("case == 'fast' and name == 'output'")["value"].tolist() == [2, 0]
    assert "<th>slow</th>" in both._repr_html_() and "<td>0.3300</td>" in both._repr_html_()
    lines = both.plot("output", periods=2).axes[0].lines
    assert {line.get_label(): list(line.get_ydata()) for line in lines[:2]} == {
        "slow": [1, 0.5],
        "fast": [2, 0],
    }


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda: SLOW.plot("outptu"), "Did you mean 'output'"),
        (lambda: SLOW.plot(periods=0), "at least 2"),
        (lambda: capdyn.Solution().plot(), "nothing to plot"),
        (lambda: capdyn.compare(SLOW), "Name each solution"),
        (lambda: capdyn.compare(first=1), "what solve returns"),
    ],
)
def test_a_slip_gets_a_message(slip, message):
    with pytest.raises(ConfigError, match=message):
        slip()


def test_an_estimate_draws_the_interval_of_statsmodels(data):
    import statsmodels.api as sm

    estimate = ols(data, "y", ["x"])
    (segment,) = estimate.plot("x").axes[0].collections[0].get_segments()
    assert segment[:, 0] == pytest.approx(
        sm.OLS(data["y"], sm.add_constant(data["x"])).fit().conf_int().loc["x"]
    )
    assert (
        f"<td>{estimate.params['x']:.3f}</td>" in estimate._repr_html_()
        and "nobs: 200" in estimate._repr_html_()
    )


@pytest.mark.slow
def test_tests_moments_and_modes_show_and_plot(data):
    firms = data.assign(firm=np.arange(200) // 4)
    shown = {
        "critical at 5%": adf(data["x"]),
        "Trace test": johansen((data + 1).cumsum(), lags=2),
        "Correlations": sample_moments(data),
        "largest_root": fit_var(data, lags=1),
        "std_error": firm_bootstrap(firms, lambda rows: rows[["x", "y"]].mean(), draws=50, seed=0),
        "Posterior mode": Mode({"rho": 0.9}, {"rho": 0.02}, -10.0, 1.0, -12.0),
    }
    for words, result in shown.items():
        assert words in result._repr_html_()
        assert np.isfinite(result.plot().axes[0].lines[0].get_xydata()).all()
    impact = shown["largest_root"].plot("y", shock="x").axes[0].lines[0].get_ydata()[0]
    assert impact == pytest.approx(2 * data["x"].std(), rel=0.1)


@pytest.mark.slow
def test_the_results_of_firms_show_and_plot():
    def profit(k, x, tfp):
        return tfp * x * k**0.6

    plants = Firms(
        profit, productivity=AR1(0.8, 0.05), depreciation=0.1, discount=0.95, costs=[Fixed(0.1, "goods")]
    )
    economy = equilibrium([plants], shocks={"tfp": 1}, horizon=60)
    response, panel = economy.response(tfp=AR1(0.5, 0.01)), economy.panel(500, 5)
    assert economy.plot("mass").axes[0].lines[0].get_ydata()[-1] == pytest.approx(1)
    assert response.plot("capital").axes[0].lines[0].get_ydata() == pytest.approx(response.percent["capital"])
    assert sum(bar.get_height() for bar in panel.plot().axes[0].patches) == pytest.approx(100, abs=0.5)
    assert len(panel.moments.plot().axes[0].get_yticks()) == len(panel.moments)
    for result, words in ((economy, "capital"), (response, "Percent from"), (panel, "firms: 500")):
        assert words in result._repr_html_()


def test_a_simulated_moments_estimate_draws_each_moments_gap():
    targets = pd.Series({"mean": 1.0, "twice": 2.5})
    errors = pd.DataFrame(0.01 * np.eye(2), targets.index, targets.index)
    problem = Problem(lambda at: {"mean": at["a"], "twice": 2 * at["a"]}, targets, errors, {"a": (0, 3)})
    found = infer(problem, {"a": 1.2})
    assert [abs(bar.get_width()) for bar in found.plot().axes[0].containers[0]] == pytest.approx([2, 1])
    assert "J: 5.000" in found._repr_html_()


def test_the_look_of_results_is_in_no_solvers_hash():
    reached = imported_files(module_file("capdyn.firms")) | imported_files(
        module_file("capdyn.solvers.solution")
    )
    assert not [file for file in reached if file.parent.name == "display" or file.name == "style.py"]


def test_compare_sets_a_case_beside_the_baseline_and_draws_both(capsys, tmp_path):
    assert (
        main(["compare", "permanent_sales", "theta1=60 mean_rate=0.003", "--json", "--plot", "a b.png"]) == 0
    )
    assert json.loads(capsys.readouterr().out) == {
        "published": capdyn.solve("permanent_sales").to_dict(),
        "theta1=60 mean_rate=0.003": capdyn.solve(
            "permanent_sales", changes={"theta1": 60, "mean_rate": 0.003}
        ).to_dict(),
    }
    assert (tmp_path / "a b.png").read_bytes().startswith(b"\x89PNG")
    assert main(["solve", "permanent_sales", "--plot", "one.pdf"]) == 0
    assert (tmp_path / "one.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("compare time_to_produce linaer", "Did you mean 'linear'"),
        ("compare time_to_produce h=1 h=9", "h=9: time_to_produce.parameters.h"),
        ("compare time_to_produce assumed", "Name a second case"),
        ("solve time_to_produce --plot figure.doc", "should end in .png"),
        ("solve time_to_produce --plot nowhere/figure.png", "no folder 'nowhere'"),
        ("list time_to_bild", "Did you mean 'time_to_build'"),
    ],
)
def test_a_bad_command_is_refused_before_any_solve(capsys, arguments, message):
    assert main(arguments.split()) == 2
    out, err = capsys.readouterr()
    assert message in err and not out


@pytest.mark.parametrize("study", study_names())
def test_every_scenario_method_and_parameter_is_listed_with_a_meaning(study, capsys):
    about = listing.describe(study, everything=True)
    parameters = capdyn.default_settings(study).parameters.model_dump(mode="json")
    assert {name: row["value"] for name, row in about["parameters"].items()} == parameters
    meanings = (
        about["scenarios"]
        | about["methods"]
        | {name: row["meaning"] for name, row in about["parameters"].items()}
    )
    assert not [name for name, meaning in meanings.items() if not meaning]
    assert main(["list", study, "--all"]) == main(["list"]) == 0
    assert set(meanings) <= set(capsys.readouterr().out.split())


def test_comments_are_found_by_their_dotted_keys():
    text = "a:      # group\n  b: 1  # first\n        # and more\n  # A heading.\n  c: x#y\nd: [1]  # last\n"
    assert listing.comments(text) == {"a": "group", "a.b": "first and more", "a.c": "", "d": "last"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("main(['solve', 'time_to_build', '--set', 'beta=2'])", "numpy"),
        ("main(['solve', 'permanent_sales'])", "pandas scipy numba"),
        ("main(['solve', 'lagged_investment'])", "pandas"),
        (
            "; ".join(f"import capdyn.studies.{study}.solve" for study in study_names()),
            "matplotlib statsmodels scipy.optimize scipy.signal scipy.stats scipy.interpolate",
        ),
    ],
    ids=["refusal", "closed form", "one firm", "every model"],
)
def test_a_solve_does_not_wait_for_libraries_that_it_does_not_use(code, unwanted):
    script = f"import sys; from capdyn.cli import main; {code}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()[-1].split()
    assert not set(unwanted.split()) & set(loaded)

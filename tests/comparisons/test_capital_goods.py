import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

from capdyn.comparisons import capital_goods
from capdyn.comparisons.capital_goods import ALL, CORE
from capdyn.comparisons.delays import LEVEL
from capdyn.comparisons.exhibits import capital_goods as exhibits
from capdyn.comparisons.inputs import datasets
from capdyn.comparisons.pandemic import BEFORE, WITH, WITHOUT
from capdyn.comparisons.settings import Settings
from capdyn.config.section import validate
from capdyn.data.catalog import scan
from capdyn.data.macro.writers import write_m3
from capdyn.data.needs import select
from capdyn.data.series import load_sources
from capdyn.errors import DataError
from capdyn.studies.registry import load_config
from capdyn.studies.time_to_build.model.dynamics import Dynamics

pytestmark = pytest.mark.slow

CONFIG = load_config({"studies": ["time_to_build"]}, workspace=None)
SETTINGS, CYCLE = validate(Settings, CONFIG.comparisons), CONFIG.studies["time_to_build"].cycle
PANDEMIC, MONTHS = SETTINGS.pandemic, pd.period_range("1992-01", "2023-10", freq="M")
WAIT = -100 * 0.9 ** np.arange(60)  # output falls by 2% of its log change
MATCHING = {"time_to_build": WAIT, "output": -0.02 * WAIT, "investment": 0 * WAIT, "tfp": 0 * WAIT}
PRESSURE = pd.Series(np.random.default_rng(0).standard_normal(len(MONTHS)), MONTHS).loc["1998-01":]


def books(folder, with_aircraft, without):
    """From a workbook under Census's codes, with these ratios."""
    columns = {"ANDEVS": 900, "ANDEUO": 900 * with_aircraft, "ANXAVS": 700, "ANXAUO": 700 * without}
    write_m3(folder / "m3.xlsx", pd.DataFrame(columns, MONTHS))
    selection = select(datasets(SETTINGS)["capital_goods"].needs, scan(folder))
    return capital_goods.order_books(load_sources(folder, selection.sources), "closing")


def test_a_planted_delay_shows_in_its_own_goods_and_years(tmp_path):
    made = books(tmp_path, 9.0, np.where(MONTHS.year == 2021, 4.5, 3.0))
    dynamics = Dynamics({}, {}, {}, MATCHING, np.zeros(0))
    paths = capital_goods.model_paths(made, dynamics, CYCLE, PANDEMIC, quarters=12)
    means = capital_goods.by_year(made, paths, PRESSURE, PANDEMIC)
    assert means.loc[CORE, "months"].to_dict() == {LEVEL: 3, "2020": 3, "2021": 4.5, "2022": 3}
    assert means.loc[(CORE, "2021"), ["backlog", "output", "pressure"]].tolist() == pytest.approx(
        [150, -2 * np.log(1.5), PRESSURE.loc["2021"].mean()]
    )
    assert means.loc[ALL, "output"].abs().max() == pytest.approx(0, abs=1e-9)
    assert (
        "from 3.0 months to a peak of 4.5 in 2021-01"
        in exhibits.ratio_figure(made, PRESSURE, PANDEMIC).caption
    )
    without = exhibits.ratio_figure(made, None, PANDEMIC)
    assert len(without.figure.axes) == 2 and "lacks" in without.caption


def test_the_correlation_is_that_of_the_cycle_in_the_same_month(tmp_path):
    wave = np.exp(0.02 * PRESSURE.reindex(MONTHS, fill_value=0))
    made = books(tmp_path, np.linspace(5, 10, len(MONTHS)) / wave, 3 * wave.shift(fill_value=1))
    found = capital_goods.correlations(made, PRESSURE, CYCLE.monthly_smoothing, PANDEMIC)
    cycle, _ = hpfilter(np.log(made[ALL]["ratio"]), CYCLE.monthly_smoothing)
    assert found.at[(ALL, WITH), "correlation"] == pytest.approx(cycle.corr(PRESSURE))
    assert found.loc[ALL, "correlation"].max() < -0.95 and found.loc[CORE, "correlation"].abs().max() < 0.2
    assert found.loc[ALL, "months"].to_dict() == {WITH: 310, WITHOUT: 300, BEFORE: 266}
    with pytest.raises(DataError, match="fewer than 36 months in common"):
        capital_goods.correlations(made, PRESSURE.iloc[-20:], CYCLE.monthly_smoothing, PANDEMIC)

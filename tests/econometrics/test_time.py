"""However the same data are ordered, labelled, held or scaled, every estimator gives the same answer."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from capdyn.econometrics import var
from capdyn.econometrics.arellano_bond import arellano_bond
from capdyn.econometrics.disaggregation import disaggregate
from capdyn.econometrics.dynamic_ols import dynamic_ols
from capdyn.econometrics.fama_macbeth import fama_macbeth
from capdyn.econometrics.filters import hp_cycle, sample_moments
from capdyn.econometrics.firm_bootstrap import firm_bootstrap
from capdyn.econometrics.johansen import johansen
from capdyn.econometrics.least_squares import ols
from capdyn.econometrics.panel import fixed_effects, pooled
from capdyn.econometrics.periods import period_numbers
from capdyn.econometrics.regime_switching import regime_switching
from capdyn.econometrics.sample import panel_lag
from capdyn.econometrics.unit_root import adf
from capdyn.econometrics.var_bounds import elasticity_bounds
from capdyn.errors import CapdynError, CapdynWarning, DataError
from capdyn.studies.lagged_investment.empirics.regressions import least_squares_panel

pytestmark = pytest.mark.filterwarnings("ignore::capdyn.errors.CapdynWarning")
PERIODS, YEARS, FIRMS = 90, 9, 40


def quarters(t):
    return pd.PeriodIndex.from_ordinals(40 + t, freq="Q")


LABELS = {
    "years": lambda t: 1900 + t,
    "years as floats": lambda t: 1900.0 + t,
    "years as text": lambda t: (1900 + t).astype(str),
    "every fifth year": lambda t: 1600 + 5 * t,
    "month numbers of quarters": lambda t: 24002 + 3 * t,
    "fractions of years": lambda t: 1980 + t / 4,
    "quarters": quarters,
    "quarters as text": lambda t: quarters(t).astype(str),
    "quarters as categories": lambda t: pd.Categorical(quarters(t)),
    "last months of quarters": lambda t: quarters(t).asfreq("M"),
    "last days of quarters": lambda t: quarters(t).asfreq("D"),
    "months as text": lambda t: pd.PeriodIndex.from_ordinals(t, freq="M").astype(str),
    "dates": lambda t: quarters(t).to_timestamp(),
    "dates as text": lambda t: quarters(t).to_timestamp().astype(str),
    "dates as objects": lambda t: quarters(t).to_timestamp().date,
    "dates in a time zone": lambda t: quarters(t).to_timestamp().tz_localize("Asia/Tokyo"),
    "half years": lambda t: quarters(2 * t).to_timestamp(),
    "weeks": lambda t: pd.Timestamp("2001-01-05") + pd.to_timedelta(7 * t, "D"),
    "working days": lambda t: pd.bdate_range("2020-01-01", periods=PERIODS)[t],
    "working days as periods": lambda t: pd.bdate_range("2020-01-01", periods=PERIODS)[t].to_period("D"),
}


def var_numbers(data):
    fit = var.fit_var(data, 2, "trend")
    impact = var.recursive_impact(fit.estimate.covariance, 0)
    bounds = elasticity_bounds(fit, 1, 0.0, 2, 0.9)
    own = np.diagonal(var.bootstrap(fit, 2, 0).coefficients, axis1=-2, axis2=-1)
    shares = var.variance_shares(fit.estimate, impact, 3)
    return np.r_[own.ravel(), shares.ravel(), var.structural_shock(fit, impact), bounds.upper_band[:, 1]]


def only_a(data):
    return data.drop(columns="b")


# Each gives numbers that do not depend on the units of `a`.
TIME_SERIES = {
    "ols": lambda d: ols(d, "a", "b", errors="newey_west").tstats,
    "adf": lambda d: adf(only_a(d), deterministic="trend").statistic,
    "johansen": lambda d: johansen(d, max_lags=2, seasons=4, inference="bootstrap", draws=99).trace,
    "dynamic_ols": lambda d: dynamic_ols(d, "a", "b", leads=1, lags=1, trend=True).tstats,
    "var": var_numbers,
    "hp_cycle": lambda d: sample_moments(hp_cycle(d, 1600)).autocorr,
    "regime_switching": lambda d: regime_switching(only_a(d), 1, seed=0, starts=1, order=1).ar,
}
PANELS = {
    "pooled": lambda d: pooled(d, "a", "b", period_effects=True, errors="clustered").tstats["b"],
    "fixed_effects": lambda d: fixed_effects(d, "a", "b", period_effects=True).tstats["b"],
    "arellano_bond": lambda d: arellano_bond(d, "a", "b", steps=2, max_instrument_lag=3).tstats,
    "fama_macbeth": lambda d: fama_macbeth(d, "a", "b", errors="newey_west", lags=2).tstats,
    "firm_bootstrap": lambda d: firm_bootstrap(d, lambda p: {"a": p["a"].mean()}, draws=3, seed=0).tstats,
    "least_squares_panel": lambda d: least_squares_panel(
        d.assign(investment_rate=d["a"], q=np.exp(d["b"]), cash_flow_rate=2 + np.sin(9 * d["b"])), "A"
    ).query("term == 'r2'")["estimate"],
}
CHANGES = {
    "labels": st.sampled_from(list(LABELS)),
    "seed": st.integers(0, 999),
    "power": st.integers(-6, 6),
    "drop": st.booleans(),
}


def series(seed=0):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(PERIODS, 2)), columns=["a", "b"])


def panel(seed=0):
    firm, year = np.indices((FIRMS, YEARS)).reshape(2, -1)
    a, b = np.random.default_rng(seed).normal(size=(2, len(firm)))
    return pd.DataFrame({"firm": firm, "year": year, "a": a, "b": b})


@pytest.mark.parametrize("name", TIME_SERIES)
@given(**CHANGES, column=st.booleans(), holes=st.sets(st.integers(1, PERIODS - 2), max_size=4))
def test_a_time_series_may_be_shuffled_holed_relabelled_and_rescaled(
    name, labels, seed, power, drop, column, holes
):
    data = series(seed)
    data.loc[list(holes)] = np.nan
    changed = data.assign(a=data["a"] * 10.0**power, date=LABELS[labels](np.arange(PERIODS)))
    changed = (changed.dropna() if drop else changed).sample(frac=1, random_state=seed)
    changed = changed.reset_index(drop=True) if column else changed.set_index("date")
    assert_allclose(TIME_SERIES[name](changed), TIME_SERIES[name](data), rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("name", PANELS)
@settings(max_examples=15)
@given(**CHANGES, indexed=st.booleans())
def test_a_panel_may_be_shuffled_holed_relabelled_and_rescaled(name, labels, seed, power, drop, indexed):
    data = panel(seed)
    data.loc[np.random.default_rng(seed).random(len(data)) < 0.1, ["a", "b"]] = np.nan
    changed = data.assign(a=data["a"] * 10.0**power, year=LABELS[labels](data["year"].to_numpy()))
    changed = (changed.dropna() if drop else changed).sample(frac=1, random_state=seed)
    changed = changed.set_index(["firm", "year"]) if indexed else changed
    assert_allclose(PANELS[name](changed), PANELS[name](data), rtol=1e-6)


@pytest.mark.parametrize("labels", LABELS)
def test_every_kind_of_label_gives_the_same_periods(labels):
    times = np.delete(np.arange(30), [4, 11, 12])[::-1]
    found = period_numbers(pd.Index(LABELS[labels](times)))
    assert_array_equal(found - found.min(), times)


@given(**CHANGES | {"labels": st.sampled_from(["quarters", "quarters as text", "dates as text", "dates"])})
def test_disaggregation_goes_by_dates_too(labels, seed, power, drop):
    related = series(seed)
    totals = related["a"].to_numpy().reshape(-1, 3).mean(axis=1)
    totals[7] = np.nan
    expected = disaggregate(list(totals), related["b"].to_numpy(), rho=0.5).monthly
    quarterly = pd.DataFrame({"when": LABELS[labels](np.arange(30)), "a": totals * 10.0**power})
    monthly = related["b"].set_axis(pd.period_range("1980-01", periods=PERIODS, freq="M"))
    found = disaggregate((quarterly.dropna() if drop else quarterly)[::-1], monthly[::-1], rho=0.5).monthly
    assert_allclose(found.sort_index() / 10.0**power, expected, atol=1e-9)


def test_arrays_lists_mappings_and_nullable_numbers_are_frames():
    data = series()
    expected = var.fit_var(data, 1).estimate.coefficients
    by_quarter = data.assign(Year=1980 + data.index // 4, Quarter=1 + data.index % 4)[::-1]
    for form in (data.to_numpy(), data.to_numpy().tolist(), data.to_dict("list"), data.astype("Float64")):
        assert_allclose(var.fit_var(form, 1).estimate.coefficients, expected)
        assert_allclose(np.asarray(hp_cycle(form, 1600)), hp_cycle(data, 1600))
    assert_allclose(var.fit_var(by_quarter.reset_index(drop=True), 1).estimate.coefficients, expected)
    assert_allclose(hp_cycle(list(data["a"]), 1600), hp_cycle(data["a"], 1600))
    assert_allclose(ols(data.to_numpy(), 0, 1).params, ols(data, "a", "b").params)


def test_results_keep_the_data_s_labels():
    data = series().set_axis(quarters(np.arange(PERIODS))).drop(quarters(np.array([30])))
    cycles = hp_cycle(data[::-1].reset_index(names="date"), 1600)
    pd.testing.assert_frame_equal(cycles.set_index("date").rename_axis(None)[::-1], hp_cycle(data, 1600))
    assert var.fit_var(data[::-1], 1).residuals.index.equals(data.index.delete([0, 30]))


def test_firms_may_end_their_years_in_different_months():
    data = panel()
    ends = pd.to_datetime((2000 + data["year"]).astype(str) + np.where(data["firm"] % 4, "-12-31", "-06-30"))
    fiscal = data.assign(year=ends)
    assert_allclose(arellano_bond(fiscal, "a", "b").params, arellano_bond(data, "a", "b").params)
    both = data.assign(year=data["year"] + 100 * (data["firm"] % 4 > 0))
    fits = [fixed_effects(each, "a", "b", period_effects=True) for each in (fiscal, both)]
    assert fits[0].tstats["b"] == pytest.approx(fits[1].tstats["b"])
    assert fits[0].df_resid == len(data) - FIRMS - 2 * (YEARS - 1) - 1
    ends.iloc[-1] += pd.DateOffset(months=1)
    with pytest.raises(DataError, match=r"3 consecutive periods.*fiscal year ends"):
        arellano_bond(data.assign(year=ends), "a", "b")


def test_a_step_is_announced_at_the_caller_s_line_and_kept():
    data = panel().assign(year=lambda d: 1960 + 5 * d["year"])
    with pytest.warns(CapdynWarning, match="'year' step by 5") as caught:
        fit = arellano_bond(data, "a", max_instrument_lag=2)
    assert [(str(each.message), each.filename) for each in caught] == [(fit.notes[0], __file__)]
    ratios = data.assign(investment_rate=data["a"], q=np.exp(data["b"]), cash_flow_rate=data["b"] ** 2 + 1)
    assert least_squares_panel(ratios, "A").attrs["notes"] == list(fit.notes)


def test_two_rows_cannot_tell_a_step_from_a_gap():
    assert panel_lag({"firm": [1, 1], "year": [2000, 2002], "a": [1.0, 2.0]}, "a").isna().all()


def test_clean_data_bring_no_warning():
    with warnings.catch_warnings(action="error"):
        for name in TIME_SERIES:
            TIME_SERIES[name](series().set_axis(quarters(np.arange(PERIODS))))
        for name in PANELS:
            PANELS[name](panel())


@pytest.mark.parametrize(
    "index",
    [
        [f"week {number}" for number in range(PERIODS)],
        100 * (1980 + np.arange(PERIODS) // 12) + 1 + np.arange(PERIODS) % 12,
        np.arange(PERIODS)[::-1],  # a file with the newest row first, sorted by its dates
        np.arange(PERIODS) ** 2,  # one firm's rows of a panel
        np.arange(PERIODS) % 50,  # two files joined
    ],
)
def test_filters_and_vars_take_rows_as_they_come_if_the_labels_are_no_calendar(index):
    fit = var.fit_var(series().set_axis(index), 1)
    assert_allclose(fit.estimate.coefficients, var.fit_var(series(), 1).estimate.coefficients)
    assert "in the order given" in fit.notes[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d[::-1], "row numbers that are out of order"),
        (lambda d: d.assign(year=1980 + d.index // 4), "'year' repeats"),
        (lambda d: d.assign(start=quarters(d.index), end=quarters(d.index + 1)), "all hold dates"),
        (lambda d: d.set_axis(1700 + 3 * d.index + (d.index > 5)), "unevenly spaced"),
    ],
)
def test_doubtful_calendars_are_named(change, message):
    assert any(message in note for note in ols(change(series()), "a", "b", errors="newey_west").notes)


@pytest.mark.parametrize("name", TIME_SERIES)
def test_a_repeated_date_is_refused(name):
    with pytest.raises(DataError, match="1980Q1 appears more than once"):
        TIME_SERIES[name](series().assign(date=quarters(np.arange(PERIODS) // 2)))


@settings(max_examples=150)
@given(
    st.one_of(
        st.lists(kind | st.none(), min_size=1, max_size=5)
        for kind in (
            st.text("0129-Q:M /", max_size=10),
            st.from_regex(r"\d{4}(Q\d|-\d\d|-\d\d-\d\d)?", fullmatch=True),
            st.integers() | st.floats(),
            st.dates(),
            st.datetimes() | st.text(max_size=2),
        )
    )
)
@pytest.mark.slow
def test_any_labels_are_numbered_or_refused(labels):
    try:
        assert len(period_numbers(pd.Index(labels, dtype=object))) == len(labels)
    except CapdynError as error:
        assert "the periods" in str(error)

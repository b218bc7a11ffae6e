"""The paper's main claims, and the rule by which each is judged."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from capdyn.reporting.claims import with_error
from capdyn.reporting.results import Claim, Judgement
from capdyn.studies.lagged_investment.empirics.regressions import CASH, LAG, Q
from capdyn.studies.lagged_investment.exhibits.labels import moment_label, paper, printed_data
from capdyn.studies.lagged_investment.experiments.readings import (
    CHOSEN,
    ESTIMATORS,
    LITERAL,
    RIGID,
    RIGID_LITERAL,
    Readings,
)
from capdyn.studies.lagged_investment.parameters import Parameters
from capdyn.studies.lagged_investment.settings import AS_SET, MAIN

PREDICTS = Claim(
    1,
    "Last year's investment predicts this year's better than Q and cash flow together.",
    "R2 of 0.57 against 0.34",
    "Table 2A",
)
ROBUST = Claim(
    2,
    "Lagged investment's coefficient stays near 0.4 with firm effects, by any estimator.",
    "0.45 and 0.42",
    "Table 2C; Table 2: the lag's coefficient in the data under every reading",
)
CASH_FLOW = Claim(
    3,
    "Beside lagged investment, the effect of cash flow is weak and not robust.",
    "-0.009 to 0.001 by Arellano-Bond",
    "Table 2C",
)
EXPLAINS = Claim(
    4,
    "A cost of changing investment gives the model the data's regression.",
    "The lag has 0.42 in both, and ln Q 0.05 against 0.04",
    "Table 2D; Table 2: the model and the data by the same estimator; "
    "Table 2: the lag's coefficient in the model under every reading",
)
FITS = Claim(
    5, "The model matches its ten target moments closely.", "All ten", "Table 3: the fit of the estimates"
)
FLEXIBLE = Claim(
    6,
    "Without some flexible capital, investment is far too persistent.",
    "Autocorrelation 0.94, against 0.57 with it and 0.60 in the data",
    "Table 1: the model, with fitted and literal readings",
)
PRECISE = Claim(7, "The data pin the adjustment cost down precisely.", "xi = 0.929 (s.e. 0.011)", "Table 3")

OTHER_FIRMS = "other firms and years stand in for Compustat's"
FITTED = "three settings are fitted to Table 1"
MIXED = "the fitted model's OLS is set against the data's GMM"
AFRESH = "the model is re-estimated, with fitted settings"
PERSISTENCE = "investment_rate_autocorr"
_NEEDS_COMPUSTAT = "It needs Compustat for 1981-2003"
_PRECISE_SHARE = 0.2  # of the estimate, for two standard errors


def evidence(
    results: pd.DataFrame, comparable: bool, by_reading: pd.DataFrame | None = None
) -> Iterator[Judgement]:
    """Claims 1 to 3, each by two standard errors. Other data than the paper's are a reading.

    Cash flow is weak if it is not significantly positive in at least half of panel C's columns.
    The lag must also stay near the printed one by each estimator that `by_reading` tries on the same firms.
    """
    table = results.set_index(["panel", "column", "term"])[["estimate", "std_error"]].sort_index()
    gap, error = table.loc["A", "3", "r2_over_column_4"]
    alone, others = (table.at[("A", column, "r2"), "estimate"] for column in "34")
    lags = [table.loc[key] for key in (("B", "5", LAG), ("C", "2", LAG))]
    printed = paper("Table 2C")["column 2, lagged I/K"]
    cash = table.loc["C"].xs(CASH, level="term").dropna()
    weak = int((cash["estimate"] < 2 * cash["std_error"]).sum())
    others_near, spread = True, ""
    if by_reading is not None:
        panels = by_reading.drop(columns=["steps", "oldest_instrument", "value", "lower", "upper"])
        values = by_reading.loc[(panels == panels.iloc[0]).all(axis=1), "value"].dropna()
        others_near = all(map(printed.agrees, values))
        spread = f"; {values.min():.2f} to {values.max():.2f} by steps and instruments"
    found = {
        PREDICTS: (
            gap > 2 * error,
            f"R2 of {alone:.2f} against {others:.2f}, a gap of {with_error(gap, error)}",
        ),
        ROBUST: (
            None
            if any(lag.isna().any() for lag in lags)
            else others_near
            and all(
                lag["estimate"] > 2 * lag["std_error"] and printed.agrees(lag["estimate"]) for lag in lags
            ),
            " and ".join(with_error(*lag) for lag in lags) + spread,
        ),
        CASH_FLOW: (
            2 * weak >= len(cash) if len(cash) else None,
            f"From {cash['estimate'].min():z.3f} to {cash['estimate'].max():z.3f}; significantly positive in "
            f"{len(cash) - weak} of {len(cash)} columns",
        ),
    }
    for claim, (holds, ours) in found.items():
        if not comparable:
            yield claim.judge(None, _NEEDS_COMPUSTAT)
        yield claim.judge(holds, ours, "" if comparable else OTHER_FIRMS)


def model(readings: Readings, p: Parameters, targeted: list[str]) -> Iterator[Judgement]:
    """Claims 4 to 6 against the data that the paper prints: as its text reads, and as the settings do."""
    slopes = readings.regressions.set_index(["panel", "column", "term"])[["estimate", "std_error"]]
    in_data, moments, errors = paper("Table 2C")["column 2, lagged I/K"], readings.moments, readings.errors
    cases = (
        [("", LITERAL, RIGID_LITERAL), (FITTED, CHOSEN, RIGID)]
        if p.fitted_readings
        else [("", CHOSEN, RIGID)]
    )
    for reading, name, rigid in cases:
        lag, q = slopes.reindex([(name, "5", LAG), (name, "5", Q)]).to_numpy(float)
        mean_q = moments.at["q_mean", name]
        ours = f"The lag has {with_error(*lag)} and ln Q {with_error(*q)}"
        ours += (
            "" if mean_q > 0 else f", but mean Q is {mean_q:.2f}, and years in which it is negative drop out"
        )
        yield EXPLAINS.judge(
            in_data.agrees(lag[0]) and q[0] > 2 * q[1] and mean_q > 0, ours, reading and MIXED
        )
        if reading:
            yield _same_estimator(slopes["estimate"])

        data = {moment: printed_data(moment) for moment in targeted}
        gaps = {key: (moments.at[key, name] - each.value) / each.standard_error for key, each in data.items()}
        yield _fit(gaps, reading)

        with_it, without = moments.loc[PERSISTENCE, [name, rigid]]
        wanted = printed_data(PERSISTENCE)
        ours = " against ".join(
            with_error(moments.at[PERSISTENCE, n], errors.at[PERSISTENCE, n]) for n in (rigid, name)
        )
        holds = wanted.agrees(with_it) and without > wanted.value and not wanted.agrees(without)
        yield FLEXIBLE.judge(holds, ours, reading)


def _same_estimator(slopes: pd.Series) -> Judgement:
    """The lag's coefficient must be near the data's by at least one estimator that both share."""
    ours = slopes.reindex([(*key, LAG) for key, _ in ESTIMATORS.values()]).to_numpy(float)
    data = [
        paper(f"Table 2{panel}")[f"column {column}, lagged I/K"] for _, (panel, column) in ESTIMATORS.values()
    ]
    text = (
        f"Pooled, with fixed effects and by Arellano-Bond the lag has {', '.join(f'{x:z.2f}' for x in ours)} "
        f"against the data's {', '.join(f'{each.value:.2f}' for each in data)}"
    )
    return EXPLAINS.judge(any(each.agrees(x) for each, x in zip(data, ours, strict=True)), text, FITTED)


def _fit(gaps: Mapping[str, float], reading: str, more: str = "") -> Judgement:
    """Each target within two of its standard errors."""
    sizes = pd.Series(gaps).abs().fillna(np.inf)
    ours = (
        f"{(sizes <= 2).sum()} of {len(sizes)} are within two s.e.; the furthest, "
        f"{moment_label(sizes.idxmax())}, is {sizes.max():.1f} away"
    )
    return FITS.judge((sizes <= 2).all(), ours + more, reading)


def estimation(
    estimates: pd.DataFrame, moments: pd.DataFrame, own_panel: bool, comparable: bool
) -> Iterator[Judgement]:
    """Precise means two standard errors under a fifth of the value, at our estimate or at the paper's."""
    fit = moments[moments["variant"] == MAIN].set_index("moment")
    more = ""
    if PERSISTENCE in fit.index and not (row := fit.loc[PERSISTENCE])["targeted"]:
        more = (
            f". But I/K's autocorrelation, not a target, is {row['fitted']:.2f} against {row['target']:.2f}"
        )
    yield _fit(
        fit.loc[fit["targeted"], "t"].to_dict(),
        AFRESH if comparable else "the model is re-estimated on other firms",
        more,
    )

    xi = estimates[estimates["parameter"] == "xi"].set_index("variant").reindex([MAIN, AS_SET])
    if np.isnan(xi.at[MAIN, "estimate"]):
        yield PRECISE.judge(None, "The adjustment cost was held fixed")
        return
    ours = f"xi = {with_error(*xi.loc[MAIN, ['estimate', 'std_error']])}"
    if np.isfinite(xi.at[AS_SET, "estimate"]):
        ours += f", and the s.e. at {xi.at[AS_SET, 'estimate']:g} is {xi.at[AS_SET, 'std_error']:.2g}"
    ours += "" if own_panel else ", taking Table 1's moments as uncorrelated"
    if not comparable:
        yield PRECISE.judge(None, _NEEDS_COMPUSTAT)
    yield PRECISE.judge(
        (2 * xi["std_error"] < _PRECISE_SHARE * xi["estimate"]).any(), ours, "" if comparable else OTHER_FIRMS
    )

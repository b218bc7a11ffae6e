"""Unit roots (Table 1), cointegration (Table 2), and the calibration that follows from them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from capdyn.cautions import gathered
from capdyn.econometrics.dynamic_ols import DynamicOls, dynamic_ols
from capdyn.econometrics.jackknife import block_errors
from capdyn.econometrics.johansen import johansen
from capdyn.econometrics.unit_root import UnitRootTest, adf
from capdyn.errors import DataError
from capdyn.studies.permanent_sales.empirics.series import reported_length
from capdyn.studies.permanent_sales.model.calibration import Calibration, calibrate, calibrated_values
from capdyn.studies.permanent_sales.model.rule import Vector
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.settings import Cointegration

REGRESSORS = {"sales": "b_x", "costs": "b_w", "pi1": "b_pi1", "pi3": "b_pi3"}
TERMS = ["constant", "trend", *REGRESSORS.values()]


def regression_data(levels: pd.DataFrame, beliefs: pd.DataFrame) -> pd.DataFrame:
    """The variables of (22): logs, and last month's beliefs."""
    logs = np.log(levels[["inventories", "sales", "costs"]])
    return logs.join(beliefs.shift(1, freq="M")).loc[levels["inventories"].first_valid_index() :]


def unit_root_test(values: pd.Series) -> UnitRootTest:
    """With a constant, a trend and two more lags than the AIC picks."""
    return adf(values.dropna(), deterministic="trend", extra_lags=2)


def unit_root_tests(levels: pd.DataFrame, beliefs: Mapping[str, pd.DataFrame], p: Parameters) -> pd.DataFrame:
    """`beliefs` are by the timing of inflation, and `p` has the exponents of J and psi."""
    logs = np.log(levels)
    cover = logs["inventories"] - logs["sales"]
    series = {
        "N": logs["inventories"],
        "X": logs["sales"],
        "W": logs["costs"],
        **{f"{name}, {timing} inflation": held[name] for timing, held in beliefs.items() for name in held},
        "N/X": cover,
        "Y/X": logs["output"] - logs["sales"],
        "J": (p.theta1 - 1) * logs["output"] + p.theta2 * logs["costs"],
        "psi": (p.delta2 - 1) * (logs["inventories"] - logs["sales"].shift(-1)),
    }
    tests = {name: unit_root_test(values) for name, values in series.items()}
    rows = {name: (test.statistic, test.pvalue, test.lags, test.nobs) for name, test in tests.items()}
    return pd.DataFrame.from_dict(rows, "index", columns=["statistic", "pvalue", "lags", "months"])


def rank_tests(data: pd.DataFrame, bootstrap: bool = True) -> pd.DataFrame:
    """Johansen's tests with a free constant and lags by the AIC; a row for each null rank.

    P-values are from the tables, which reject too often in a short sample, except `trace_bootstrap_pvalue`.
    The test's warnings go into `doubt`.
    """
    with gathered(instead=lambda text: None) as doubts:
        test = johansen(data, max_lags=int(np.clip(len(data) // 20, 1, 12)))
        drawn = johansen(data, lags=test.lags, inference="bootstrap").trace["pvalue"] if bootstrap else np.nan
    parts = {"trace": test.trace, "max_eigenvalue": test.max_eigenvalue}
    columns = {
        f"{name}_{column}": table[column]
        for name, table in parts.items()
        for column in ("statistic", "pvalue", "critical_5")
    }
    return pd.DataFrame(columns).assign(lags=test.lags, trace_bootstrap_pvalue=drawn, doubt=" ".join(doubts))


def regress(data: pd.DataFrame, leads_and_lags: int, settings: Cointegration) -> DynamicOls:
    """Equation (24). Raises `DataError` if the sample cannot carry it."""
    return dynamic_ols(
        data.rename(columns=REGRESSORS),
        "inventories",
        list(REGRESSORS.values()),
        leads=leads_and_lags,
        lags=leads_and_lags,
        trend=True,
        long_run=settings.long_run,
        long_run_lags=settings.long_run_lags,
        min_df=settings.min_df,
    )


def measured_parameters(levels: pd.DataFrame) -> dict[str, float]:
    """Steady-state ratios and shock sizes, under the names of the model's parameters."""
    growth = np.log(levels).diff()
    return {
        "inventory_ratio": float((levels["inventories"] / levels["sales"]).mean()),
        "output_ratio": float((levels["output"] / levels["sales"]).mean()),
        "sales_growth": float((levels["sales"].diff().shift(-1) / levels["sales"]).mean()),
        "sigma_x": float(growth["sales"].std()),
        "sigma_w": float(growth["costs"].std()),
    }


def estimate(
    data: pd.DataFrame, settings: Cointegration, base: Parameters, others: dict[str, float], source: str = ""
) -> tuple[pd.DataFrame, Calibration]:
    """The regression and its calibration at each length of leads and lags, and the `reported` calibration.

    `others` are the estimates of the regimes and the sample moments. A regression that the sample cannot
    carry has no numbers, and its `verdict` says why. The estimator's warnings go into `doubt`.
    """
    rows: dict[int, dict[str, Any]] = {}
    calibrations = {}
    for length in sorted({*settings.alternatives, settings.leads_and_lags}):
        try:
            with gathered(instead=lambda text: None) as doubts:
                fit = regress(data, length, settings)
        except DataError as error:
            calibrations[length] = Calibration(None, (str(error),))
            rows[length] = {"verdict": f"Refused: {error}.", "doubt": ""}
            continue
        vector = Vector(*fit.params[list(Vector._fields)])
        calibrations[length] = found = calibrate(vector, base, settings.mapping, **others)
        rows[length] = {
            **fit.params,
            **fit.std_errors.add_suffix("_error"),
            **fit.pvalues.add_suffix("_pvalue"),
            **(calibrated_values(found.parameters) if found.parameters else {}),
            "df": fit.df_resid,
            "verdict": found.verdict or "Admissible.",
            "doubt": " ".join(doubts),
        }
    statistics = [f"{term}{part}" for part in ("", "_error", "_pvalue") for term in TERMS]
    columns = [*statistics, *calibrated_values(base), "df", "verdict", "doubt"]
    table = pd.DataFrame(list(rows.values()), list(rows), columns).rename_axis("leads_and_lags")
    length = reported_length(table, settings.leads_and_lags, source)
    return table.assign(reported=table.index == length), calibrations[length]


def scenario_values(calibration: Calibration, others: Iterable[str]) -> dict[str, float]:
    """What a scenario takes up. An inadmissible estimate passes on that fact alone."""
    if calibration.parameters is None:
        return {"admissible": 0.0}
    return {name: getattr(calibration.parameters, name) for name in ("theta1", "theta2", "delta2", *others)}


def empirical_variance_ratio(
    log_output: pd.Series, log_sales: pd.Series, horizons: Iterable[int]
) -> pd.Series:
    """Equation (35), on the months for which both differences exist."""
    return pd.Series({n: _ratio(_differences(log_output, log_sales, n)) for n in horizons}, name="ratio")


def variance_ratio_errors(log_output: pd.Series, log_sales: pd.Series, horizons: Iterable[int]) -> pd.Series:
    """By the block jackknife. They are too small where a difference spans much more than a block."""
    errors = {
        n: block_errors(lambda pairs: {"ratio": _ratio(pairs)}, _differences(log_output, log_sales, n))
        for n in horizons
    }
    return pd.Series({n: error["ratio"] for n, error in errors.items()}, name="error")


def _differences(log_output: pd.Series, log_sales: pd.Series, n: int) -> pd.DataFrame:
    return pd.DataFrame({"output": log_output.diff(n), "sales": log_sales.diff(n + 1)}).dropna()


def _ratio(differences: pd.DataFrame) -> float:
    return float(differences["output"].var() / differences["sales"].var())

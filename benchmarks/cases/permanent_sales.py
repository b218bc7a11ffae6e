"""The Monte Carlo experiments of Maccini, Moore and Schaller."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from benchmarks.measure import SEED, Trial
from capdyn.files import PROJECT
from capdyn.reporting.results import Check
from capdyn.studies.permanent_sales.experiments.dols_bias import estimator_bias
from capdyn.studies.permanent_sales.experiments.lag_regressions import lag_regressions
from capdyn.studies.permanent_sales.experiments.learning import switch_responses
from capdyn.studies.permanent_sales.experiments.variance_ratio import median_variance_ratios
from capdyn.studies.registry import default_settings


def repetitions(factor: int) -> Callable[[], pd.DataFrame]:
    settings = default_settings("permanent_sales")
    size = settings.monte_carlo
    return lambda: lag_regressions(settings.parameters, factor * size.repetitions, size.months, SEED)


def monte_carlo() -> Trial:
    settings, regressions = default_settings("permanent_sales"), repetitions(1)
    p, size = settings.parameters, settings.monte_carlo

    def work() -> dict[str, pd.DataFrame]:
        return {
            "ratios": median_variance_ratios(p, size.repetitions, SEED),
            "regressions": regressions(),
            "learning": switch_responses(p, size.others, SEED),
            "bias": estimator_bias(p, size, SEED),
        }

    def check(tables: dict[str, pd.DataFrame]) -> list[Check]:
        published = pd.read_csv(PROJECT / "config/published/permanent_sales.csv", comment="#")
        ratios = tables["ratios"].loc[1.0, "median"]
        printed = published[published["exhibit"] == "Table 5"].set_index("quantity").iloc[:, 1]
        gap = np.abs(printed[[f"{months} months" for months in ratios.index]].to_numpy(float) - ratios).max()
        return [
            Check("Table 5 against the printed one", gap, 0.01),
            Check(
                "Cells that are not finite",
                sum((~np.isfinite(t.to_numpy())).sum() for t in tables.values()),
                0,
            ),
        ]

    return Trial(work, check)

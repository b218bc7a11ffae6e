"""The paper's estimates under every choice that it, or the want of its data, leaves open.

The choices are the measure of sales and inventories, the price of materials, the timing of inflation and the
vintage; the regression adds its leads and lags, and the model's response what the firm takes for a surprise.
Each choice's first option is the one that the other exhibits show.
"""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from capdyn.econometrics.regime_switching import RegimeSwitching
from capdyn.errors import DataError
from capdyn.studies.permanent_sales.empirics import cointegration, monetary
from capdyn.studies.permanent_sales.empirics.regimes import beliefs, regime_parameters
from capdyn.studies.permanent_sales.empirics.series import Raw, industry
from capdyn.studies.permanent_sales.inputs import has_finished_goods, has_money
from capdyn.studies.permanent_sales.model.monetary import model_features
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.settings import Cointegration, Sample, Var

CHOICES = ["measure", "materials", "inflation", "vintage"]
SURPRISES = {"first move in sales": False, "every move in sales": True}
Fits = Mapping[str, RegimeSwitching]


class Variant(NamedTuple):
    measure: str
    materials: str
    raw: Raw
    levels: pd.DataFrame
    main: bool

    @property
    def labels(self) -> dict[str, object]:
        since = self.levels["inventories"].dropna().index[0].year
        return {"measure": self.measure, "materials": self.materials, "since": since, "main": self.main}


def variants(raw: Raw, sample: Sample) -> Iterator[Variant]:
    """A user's own series, and BEA's, leave no choice of what they supply."""
    measures = [raw]
    if "trade_sales" in raw and "own_sales" not in raw and has_finished_goods(raw):
        measures.append({name: values for name, values in raw.items() if not name.startswith("trade_")})
    supplied = {"own_costs", "own_materials"} & set(raw)
    prices = {"as supplied" if supplied else "crude goods": raw["materials"]}
    if not supplied and "ppi_intermediate" in raw:
        prices["intermediate goods"] = raw["ppi_intermediate"]
    for position, (series, materials) in enumerate(product(measures, prices)):
        chosen = {**series, "materials": prices[materials]}
        try:
            levels, source, _ = industry(chosen, sample)
        except DataError:
            if not position:
                raise
            continue  # an alternative that misses the sample
        yield Variant(source, materials, chosen, levels, not position)


def regressions(
    raw: Raw, sample: Sample, fits: Fits, settings: Cointegration, base: Parameters
) -> pd.DataFrame:
    """The rows of `cointegration.estimate`, with the tests for a unit root in sales and for cointegration."""
    frames = []
    for variant in variants(raw, sample):
        levels = variant.levels
        sales = cointegration.unit_root_test(np.log(levels["sales"]))
        measured = cointegration.measured_parameters(levels)
        for timing, fit in fits.items():
            data = cointegration.regression_data(levels, beliefs(fit))
            others = measured | regime_parameters(fit)
            table = cointegration.estimate(data, settings, base, others, variant.measure)[0].reset_index()
            rank = cointegration.rank_tests(data, bootstrap=False).iloc[0]
            tests = {"sales_pvalue": sales.pvalue, "rank_pvalue": rank["trace_pvalue"]}
            frames.append(table.assign(**variant.labels, inflation=timing, **tests))
    return pd.concat(frames, ignore_index=True)


def easings(raw: Raw, sample: Sample, fits: Fits, settings: Var, p: Parameters, seed: int) -> pd.DataFrame:
    """The features of Figures 7 to 9 with their bands, which pair the two VARs' draws as if independent.

    A VAR in which borrowing falls with the funds rate identifies no policy shock, and gets no row.
    """
    rows = []
    for variant in variants(raw, sample) if has_money(raw) else ():
        try:
            shock = monetary.policy_shock(
                monetary.var_data(variant.raw, variant.levels, sample), settings, seed
            )
        except DataError:
            continue  # the rule `monetary` reports this of the main series
        for timing, fit in fits.items() if shock.market.loc["omega", "estimate"] > 0 else ():
            paths = shock.paths | monetary.belief_paths(shock.history, beliefs(fit), settings, seed)
            for surprise, always in SURPRISES.items():
                found = monetary.features(paths) | model_features(p, paths, always)
                labels = {**variant.labels, "inflation": timing, "surprise": surprise, "reported": not always}
                rows.append(labels | monetary.with_bounds(found, settings.coverage))
    return pd.DataFrame(rows)

"""Maccini, Moore and Schaller's three regimes of the real rate, up to the latest month."""

from typing import NamedTuple

import pandas as pd

from capdyn.comparisons.pandemic import BEFORE, PAPER, samples, span
from capdyn.comparisons.settings import Pandemic
from capdyn.econometrics.regime_filter import filter_regimes
from capdyn.studies.permanent_sales.empirics.regimes import fit_regimes, regime_table
from capdyn.studies.permanent_sales.parameters import REGIMES


class Regimes(NamedTuple):
    estimates: pd.DataFrame  # by sample and regime; `share_after` is its mean belief after the paper's sample
    beliefs: pd.DataFrame  # by month: `rate`, then `<sample>: <regime>`


def extended_regimes(
    rate: pd.Series, paper_end: str | None, pandemic: Pandemic, starts: int, seed: int
) -> Regimes:
    """Each sample's estimates filter the whole history, so the paper's sample is carried forward."""
    tables, beliefs = {}, {"rate": rate}
    for name, months in samples(rate, paper_end, pandemic).items():
        if name == BEFORE:
            continue
        fit = fit_regimes(months, starts, seed)
        chances = filter_regimes(
            rate.to_numpy(copy=True), fit.means, fit.variances, fit.transition, fit.ergodic
        )[0]
        filtered = pd.DataFrame(chances, rate.index, REGIMES)
        if name == PAPER:
            later = rate.index > months.index[-1]
        table = regime_table(fit)[["mean", "mean_error", "sd", "duration"]]
        tables[name] = table.assign(span=span(months), share_after=filtered[later].mean())
        beliefs |= {f"{name}: {regime}": filtered[regime] for regime in REGIMES}
    return Regimes(pd.concat(tables, names=["sample", "regime"]), pd.DataFrame(beliefs))

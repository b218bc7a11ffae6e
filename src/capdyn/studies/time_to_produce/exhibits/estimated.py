"""The claims of section D over a posterior, whose parameters were not chosen to fit them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from capdyn.errors import CapdynError
from capdyn.reporting.results import Table
from capdyn.studies.time_to_produce.likelihood import in_percent
from capdyn.studies.time_to_produce.model.benchmarks import BUILD, MAIN, PRODUCE, RBC, benchmark, section_d
from capdyn.studies.time_to_produce.parameters import Parameters

_QUARTERS = 40


def margins(parameters: Parameters) -> pd.Series:
    """To first order, with the exact s.d. of investment growth. NaN where a benchmark has no solution."""
    responses: dict[str, dict[str, np.ndarray]] = {}
    volatility = {}
    for name in (MAIN, RBC, BUILD, PRODUCE):
        try:
            solved = in_percent(parameters if name == MAIN else benchmark(parameters, name))
        except CapdynError:
            responses[name], volatility[name] = {}, np.nan
            continue
        responses[name] = dict(zip(solved.variables, solved.responses(_QUARTERS)[:, :, 0].T, strict=True))
        volatility[name] = float(np.sqrt(solved.pick(["investment"]).variances(np.array([True])).sum()))
    return pd.Series({one.claim: one.margin for one in section_d(responses, volatility)})


def claims_table(mode: Parameters, draws: Sequence[Parameters], model: str) -> Table:
    at_mode, drawn = margins(mode), pd.DataFrame([margins(one) for one in draws])
    frame = pd.DataFrame(
        {
            "Holds at the mode": np.where(
                at_mode.isna(), "does not apply", np.where(at_mode > 0, "yes", "no")
            ),
            "Margin": at_mode,
            "Posterior probability": (drawn > 0).sum() / drawn.count(),
        }
    )
    caption = (
        f"{(at_mode > 0).sum()} of {len(frame)} hold at the mode, to first order. The probability is the "
        f"share of {len(draws)} posterior draws at which a claim holds; the benchmarks take each draw's "
        "parameters. The margin, in percentage points, is the narrowest gap that has to be positive. The "
        f"claims are about h = d = 2; this model has h = {mode.h} and d = {mode.d}."
    )
    frame = frame.rename(index=lambda claim: claim[0].upper() + claim[1:]).rename_axis("Claim")
    return Table(frame, f"Section D at the estimated parameters ({model})", caption, decimals=4)

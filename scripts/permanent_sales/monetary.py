"""Reserves, rates and the industry's series -> monetary shocks and the responses to them."""

import pandas as pd

from capdyn.studies.permanent_sales.empirics import monetary
from capdyn.studies.permanent_sales.empirics.regimes import beliefs, fits_by_timing, hindsight
from capdyn.studies.permanent_sales.empirics.series import industry
from capdyn.studies.permanent_sales.settings import Sample, Var
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    raw, sample, settings = (
        job.read_series("series"),
        job.settings("sample", Sample),
        job.settings("var", Var),
    )
    levels, _, caveats = industry(raw, sample)
    data = monetary.var_data(raw, levels, sample)
    shock = monetary.policy_shock(data, settings, job.seed)
    job.caveat(*caveats, *monetary.caveats(raw, data, shock.market))
    job.write("var_data", data.assign(shock=shock.history))
    job.write("var_responses", monetary.with_bands(shock.paths, settings.coverage))
    job.write("reserves_market", shock.market)

    responses, features = [], {}
    for timing, fit in fits_by_timing(raw, sample, job.setting("regimes.starts"), job.seed).items():
        paths = monetary.belief_paths(shock.history, beliefs(fit), settings, job.seed)
        informed = monetary.belief_paths(shock.history, hindsight(fit), settings, job.seed)
        responses.append(monetary.with_bands(paths | informed, settings.coverage).assign(inflation=timing))
        found = monetary.features(shock.paths | paths)
        found["high_decline_share"] = 100 * found["high_decline"] / fit.ergodic[-1]
        features[timing] = monetary.with_bounds(found, settings.coverage)
    job.write("belief_responses", pd.concat(responses, ignore_index=True))
    job.write("var_features", pd.DataFrame(features).T.rename_axis("inflation"))

"""One measure of sales and inventories -> unit roots, cointegration, variance ratios and a calibration."""

import numpy as np
import pandas as pd

from capdyn.studies.permanent_sales.empirics import cointegration
from capdyn.studies.permanent_sales.empirics.regimes import beliefs, fits_by_timing, regime_parameters
from capdyn.studies.permanent_sales.empirics.series import industry, reported_length, side_sample
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.settings import Cointegration, Sample
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    raw, sample = job.read_series("series"), job.settings("sample", Sample)
    base, settings = job.settings("parameters", Parameters), job.settings("cointegration", Cointegration)
    if job.wildcards.measure != "main":
        sample = side_sample(raw, sample)
    levels, source, caveats = industry(raw, sample)
    job.caveat(*caveats)
    job.write("levels", levels.assign(source=source))
    logs = np.log(levels)
    ratios = cointegration.empirical_variance_ratio(logs["output"], logs["sales"], range(1, 71))
    job.write("variance_ratio", ratios.rename_axis("horizon").to_frame())

    fits = fits_by_timing(raw, sample, job.setting("regimes.starts"), job.seed)
    data = {timing: cointegration.regression_data(levels, beliefs(fit)) for timing, fit in fits.items()}
    job.write("unit_roots", cointegration.unit_root_tests(levels, beliefs(fits[sample.inflation]), base))
    job.write("ranks", cointegration.rank_tests(data[sample.inflation]))

    others = {
        timing: cointegration.measured_parameters(levels) | regime_parameters(fit)
        for timing, fit in fits.items()
    }
    results = {
        timing: cointegration.estimate(data[timing], settings, base, others[timing]) for timing in fits
    }
    job.write(
        "regressions",
        pd.concat({timing: table for timing, (table, _) in results.items()}, names=["inflation"]),
    )
    job.write("moments", pd.Series(others[sample.inflation]).to_frame("value"))
    table, calibration = results[sample.inflation]
    if (length := reported_length(table, settings.leads_and_lags, source)) != settings.leads_and_lags:
        shorter = settings.replace(leads_and_lags=length, alternatives=[])
        calibration = cointegration.estimate(data[sample.inflation], shorter, base, others[sample.inflation])[
            1
        ]
        job.caveat(f"The calibration uses {length} leads and lags.")
    if calibration.failures:
        job.caveat(calibration.verdict)
    job.write_estimates("calibration", cointegration.scenario_values(calibration, others[sample.inflation]))

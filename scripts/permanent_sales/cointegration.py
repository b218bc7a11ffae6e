"""One measure of sales and inventories -> unit roots, cointegration, variance ratios and a calibration."""

import numpy as np
import pandas as pd

from capdyn.studies.permanent_sales.empirics import cointegration
from capdyn.studies.permanent_sales.empirics.regimes import beliefs, fits_by_timing, regime_parameters
from capdyn.studies.permanent_sales.empirics.series import industry, side_sample
from capdyn.studies.permanent_sales.model.paths import TABLE_4_HORIZONS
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
    logs = np.log(levels["output"]), np.log(levels["sales"])
    ratios = cointegration.empirical_variance_ratio(*logs, range(1, 71)).rename_axis("horizon").to_frame()
    job.write("variance_ratio", ratios.join(cointegration.variance_ratio_errors(*logs, TABLE_4_HORIZONS)))

    fits = fits_by_timing(raw, sample, job.setting("regimes.starts"), job.seed)
    held = {timing: beliefs(fit) for timing, fit in fits.items()}
    job.write("unit_roots", cointegration.unit_root_tests(levels, held, base))
    measured, ranks, tables, calibrations = cointegration.measured_parameters(levels), {}, {}, {}
    for timing, fit in fits.items():
        data, others = cointegration.regression_data(levels, held[timing]), measured | regime_parameters(fit)
        ranks[timing] = cointegration.rank_tests(data, bootstrap=job.wildcards.measure == "main")
        tables[timing], calibrations[timing] = cointegration.estimate(data, settings, base, others, source)
    job.write("ranks", pd.concat(ranks, names=["inflation"]))
    job.write("regressions", pd.concat(tables, names=["inflation"]))

    others, calibration = measured | regime_parameters(fits[sample.inflation]), calibrations[sample.inflation]
    job.write("moments", pd.Series(others).to_frame("value"))
    length = tables[sample.inflation]["reported"].idxmax()
    shortened = f"The calibration uses {length} leads and lags." * int(length != settings.leads_and_lags)
    job.caveat(
        *filter(None, [shortened, calibration.verdict or tables[sample.inflation].loc[length, "doubt"]])
    )
    job.write_estimates("calibration", cointegration.scenario_values(calibration, others))

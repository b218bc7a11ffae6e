"""The large firms -> Table 1's moments with their bootstrap covariance, and Table 2's regressions."""

import pandas as pd

from capdyn.studies.lagged_investment.empirics import regressions
from capdyn.studies.lagged_investment.empirics.facts import median_moments
from capdyn.studies.lagged_investment.empirics.selection import Window
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    rows, window = job.read("firms"), Window.from_frame(job.read("window"))
    large, max_lag = rows[rows["large"]], job.setting("panel.max_instrument_lag")
    medians = median_moments(large, window, job.setting("panel.draws"), job.seed)
    job.write("moments", pd.DataFrame({"value": medians.params, "std_error": medians.std_errors}))
    job.write("targets", medians.covariance.assign(value=medians.params, firms=medians.nobs))
    results = [
        regressions.least_squares_panel(large, "A"),
        regressions.r2_gap(large, job.setting("panel.draws"), job.seed),
        regressions.least_squares_panel(large, "B", firm_effects=True),
        regressions.arellano_bond_panel(large, window, max_lag),
        regressions.arellano_bond_variants(rows, max_lag),
    ]
    job.write("regressions", pd.concat(results, ignore_index=True))

"""Figure 3's numbers on coarse grids and at other parameters -> two tables and a figure."""

import pandas as pd

from capdyn.reporting.published import Paper
from capdyn.studies.time_to_build.exhibits import search
from capdyn.studies.time_to_build.model.method_settings import Targets
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    grids, others = pd.concat(job.read_all("coarse_grids"), ignore_index=True), job.read("other_parameters")
    targets = job.settings("calibration", Targets).replace(
        spike_tolerance=job.setting("search.spike_tolerance")
    )
    printed = {name: row.value for name, row in Paper("time_to_build", "Figure 3").rows.items()}
    save_exhibit(job, "coarse_grids", search.grid_table(grids, printed, targets))
    save_exhibit(job, "other_parameters", search.parameter_table(others, printed))
    save_exhibit(job, "figure_3_search", search.search_figure(grids, others, printed, targets))

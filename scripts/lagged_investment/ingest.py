"""A WRDS extract or a tidy panel -> the firms' ratios, and the rows lost on the way."""

import pandas as pd

from capdyn.studies.lagged_investment.empirics.extract import investment_totals, read_extract
from capdyn.studies.lagged_investment.empirics.facts import sample_sizes
from capdyn.studies.lagged_investment.empirics.tidy import read_tidy
from capdyn.studies.lagged_investment.settings import PanelChoice, Tidy, Wrds
from capdyn.workflow.ingest import open_dataset
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    folder, sources = open_dataset(job)
    choice, totals = job.settings("panel", PanelChoice), {}
    if sources["firms"].kind == "firm_panel":
        data = read_tidy(folder / sources["firms"].file, job.settings("tidy", Tidy), choice)
    else:
        readings = job.settings("wrds", Wrds)
        data = read_extract(folder, sources, readings, choice)
        totals = investment_totals(folder, sources, readings, data.window.start)
    job.caveat(*data.caveats)
    job.write("firms", data.rows)
    job.write("window", data.window.to_frame())
    job.write("sizes", pd.DataFrame([sample_sizes(data.rows, data.window) | totals]))
    job.write("attrition", data.log.to_frame())
    job.write("notices", pd.DataFrame({"notice": data.log.notices}, dtype=str))

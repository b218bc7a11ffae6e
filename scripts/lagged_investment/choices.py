"""The firms' files -> the lag's coefficient under every reading of the data, and its chart."""

from capdyn.studies.lagged_investment.empirics import choices
from capdyn.studies.lagged_investment.exhibits.evidence import choices_chart
from capdyn.studies.lagged_investment.settings import PanelChoice, Tidy, Wrds
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.ingest import open_dataset
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    (folder, sources), choice = open_dataset(job), job.settings("panel", PanelChoice)
    if sources["firms"].kind == "firm_panel":
        panels = choices.tidy_panels(folder / sources["firms"].file, job.settings("tidy", Tidy), choice)
    else:
        panels = choices.extract_panels(folder, sources, job.settings("wrds", Wrds), choice)
    estimates = choices.lag_estimates(panels, choice.max_instrument_lag)
    job.write("lag_by_reading", estimates)
    save_exhibit(job, "data_readings", choices_chart(estimates))

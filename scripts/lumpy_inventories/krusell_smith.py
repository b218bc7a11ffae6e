"""One of the four models -> its Krusell-Smith solutions, by the paper's rule and by the rich one."""

import pandas as pd

from capdyn.studies.lumpy_inventories.model.aggregate_risk import solve_with_risk
from capdyn.studies.lumpy_inventories.parameters import KrusellSmithSettings, Numerics, Parameters
from capdyn.studies.lumpy_inventories.risky_results import risky_checks, risky_tables
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    model, numerics = job.wildcards.model, job.settings("numerics", Numerics)
    given = job.settings("parameters", Parameters).model(model)
    settings = job.settings("krusell_smith", KrusellSmithSettings)
    economies = [
        solve_with_risk(given, numerics, settings.replace(rule=rule), job.seed) for rule in ("paper", "rich")
    ]
    paper, rich = (risky_tables(economy, model) for economy in economies)
    for name in paper:
        job.write(name, pd.concat([paper[name], rich[name]], ignore_index=True))
    job.write_checks(check for economy in economies for check in risky_checks(economy, model))

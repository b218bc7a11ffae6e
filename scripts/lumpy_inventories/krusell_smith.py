"""One model -> its Krusell-Smith solutions, by the paper's rule and by the rich one.

The model at the largest cost of Figure 4 is solved by the paper's rule alone.
"""

import pandas as pd

from capdyn.studies.lumpy_inventories.experiments.risky import risky_checks, risky_tables
from capdyn.studies.lumpy_inventories.model.aggregate_risk import solve_with_risk
from capdyn.studies.lumpy_inventories.parameters import KrusellSmithSettings, Numerics, Parameters
from capdyn.studies.lumpy_inventories.settings import COSTLY, LARGEST_COST
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    model, numerics = job.wildcards.model, job.settings("numerics", Numerics)
    given, settings = (
        job.settings("parameters", Parameters),
        job.settings("krusell_smith", KrusellSmithSettings),
    )
    given = given.replace(zeta_bar=LARGEST_COST) if model == COSTLY else given.model(model)
    rules = ["paper"] if model == COSTLY else ["paper", "rich"]
    economies = [solve_with_risk(given, numerics, settings.replace(rule=rule), job.seed) for rule in rules]
    tables = [risky_tables(economy, model) for economy in economies]
    for name in tables[0]:
        job.write(name, pd.concat([each[name] for each in tables], ignore_index=True))
    job.write_checks(check for economy in economies for check in risky_checks(economy, model))

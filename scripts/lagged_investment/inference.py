"""The searches -> the best estimates of each variant, with errors, tests and sensitivity."""

import pandas as pd

from capdyn.studies.lagged_investment.empirics.estimation import Estimator
from capdyn.studies.lagged_investment.parameters import Parameters
from capdyn.studies.lagged_investment.settings import MAIN
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    targets = job.read("targets") if job.has("targets") else None
    estimator = Estimator.from_settings(job.recipe["settings"], job.seed, targets)
    histories = pd.concat(job.read_all("searches"), ignore_index=True)
    tables = estimator.infer_all(histories, job.settings("parameters", Parameters)) | {"histories": histories}
    for name, table in tables.items():
        job.write(f"smm_{name}", table)
    best = tables["parameters"].set_index(["variant", "parameter"])["estimate"][MAIN]
    job.write_estimates("estimates", best.to_dict() | estimator.settings.variants[MAIN].fixed)

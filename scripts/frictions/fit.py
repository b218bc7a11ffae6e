"""Facts -> one start of the fit with all the costs; or from the best start, the fits of some cases."""

import pandas as pd

from capdyn.studies.frictions.empirics.costs import Costs, estimates, published
from capdyn.studies.frictions.empirics.facts import Measured
from capdyn.studies.frictions.empirics.settings import ALL, Fitting
from capdyn.studies.frictions.parameters import Numerics, Parameters
from capdyn.workflow.job import Job
from capdyn.workflow.likelihood_job import progress_folder

with Job(snakemake) as job, progress_folder(job.output[0]) as folder:
    fit, source = job.settings("fit", Fitting), job.recipe["source"]
    data = Measured.from_frame(job.read("facts")) if job.has("facts") else published(fit.plants)
    model = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    costs = Costs(source, data, *model, fit, job.seed, folder, job.recipe)
    if not job.has("starts"):
        job.write(f"starts/{source}", costs.scout(int(job.wildcards.start)))
    elif part := job.wildcards.get("part"):
        starts, cases = pd.concat(job.read_all("starts")), fit.share(int(part))
        job.write(f"cases/{source}", pd.concat([costs.estimate(case, starts) for case in cases]))
    else:
        results = costs.estimate(ALL, pd.concat(job.read_all("starts")))
        job.write(f"fit_{source}", results)
        job.write_estimates(f"costs_{source}", estimates(results, fit))

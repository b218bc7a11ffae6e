"""One start of one variant of the estimation -> every point that it tried."""

from pathlib import Path

from capdyn.studies.lagged_investment.empirics.estimation import Estimator
from capdyn.workflow.job import LOGGER, Job

with Job(snakemake) as job:
    variant, start = job.wildcards.variant, int(job.wildcards.start)
    targets = job.read("targets") if job.has("targets") else None
    estimator = Estimator.from_settings(job.recipe["settings"], job.seed, targets)
    # Not an output of the rule, since Snakemake deletes those when a job is interrupted.
    progress_file = Path(job.output.searches).with_suffix(".progress")
    found = estimator.search(variant, start, progress_file, job.recipe["code"])
    LOGGER.info("%d evaluations, %d of them resumed", len(found.history), found.resumed)
    job.write("searches", found.history.assign(variant=variant, start=start))
    progress_file.unlink()

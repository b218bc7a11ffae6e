"""The fits to plants, firms and aggregates -> which frictions each needs."""

from capdyn.studies.frictions.empirics.settings import SOURCES, Fitting
from capdyn.studies.frictions.empirics.verdicts import gather
from capdyn.studies.frictions.exhibits.fits import distance_figure, needs_table
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    results = {str(source): gather(job.read_all(source)) for source in SOURCES}
    marginals = job.read("marginals") if job.has("marginals") else None
    save_exhibit(
        job, "needed", needs_table(results, marginals, job.setting("likelihood.comparison.variants"))
    )
    save_exhibit(job, "distances", distance_figure(results, job.settings("fit", Fitting)), SOURCES)

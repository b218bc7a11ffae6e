"""The fits to one source of facts -> their tables, and checks of the search."""

from capdyn.studies.frictions.empirics.costs import published
from capdyn.studies.frictions.empirics.facts import Measured
from capdyn.studies.frictions.empirics.settings import Fitting
from capdyn.studies.frictions.empirics.verdicts import gather, search_checks
from capdyn.studies.frictions.exhibits.fits import costs_table, facts_table
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    fit, source = job.settings("fit", Fitting), job.recipe["source"]
    results, data, about = gather(job.read_all("cases")), published(fit.plants), fit.plants.source
    if job.has("facts"):
        data, about = Measured.from_frame(job.read("facts")), job.read("facts")["about"].iloc[0]
    save_exhibit(job, f"fit_to_{source}", facts_table(results, data, fit, source, about))
    save_exhibit(job, f"costs_of_{source}", costs_table(results, fit, source))
    job.write_checks(search_checks(results, source))

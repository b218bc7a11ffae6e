"""A panel of firms -> the facts about their investment rates, with their covariance."""

from capdyn.studies.frictions.empirics.facts import as_recorded, with_covariance
from capdyn.studies.frictions.empirics.firm_panel import describe, read_rates
from capdyn.studies.frictions.empirics.settings import FirmFacts
from capdyn.workflow.ingest import open_dataset
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    folder, sources = open_dataset(job)
    how, file = job.settings("fit.firms", FirmFacts), folder / sources["firms"].file
    rates = read_rates(file, sources["firms"].kind, how)
    facts = with_covariance(as_recorded(rates.to_numpy(), how.ceiling))
    job.write("facts", facts.to_frame().assign(about=describe(rates, file)))

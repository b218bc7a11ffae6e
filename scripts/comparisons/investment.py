"""The models' responses and the national accounts -> investment's cycle and its response to productivity."""

from capdyn.comparisons.aggregates import investment_facts, projection_checks
from capdyn.comparisons.exhibits.aggregates import investment_exhibits
from capdyn.comparisons.settings import OURS, Aggregates
from capdyn.comparisons.solved import SHOCKS
from capdyn.data.series import load_sources
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.ingest import open_dataset
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    job.caveat(OURS)
    settings = job.settings("aggregates", Aggregates)
    models = {name: read(job.input[name]) for name, read in SHOCKS.items()}
    facts = investment_facts(load_sources(*open_dataset(job)), models, settings, job.seed)
    job.write("local_projections", facts.responses)
    job.write_checks(projection_checks(facts, models))
    for name, exhibit in investment_exhibits(facts, job.read("lagged"), settings).items():
        save_exhibit(job, name, exhibit)

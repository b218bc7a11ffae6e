"""The latest data -> time to build and the VAR on longer samples; with the model, the pandemic's delays."""

from capdyn.comparisons import delays
from capdyn.comparisons.exhibits.common import missing
from capdyn.comparisons.exhibits.delays import FIGURES, TABLES, data_exhibits, model_exhibits
from capdyn.comparisons.settings import OURS, Pandemic
from capdyn.data.series import load_sources
from capdyn.errors import DataError
from capdyn.studies.time_to_build.empirics.aggregates import quarterly_data
from capdyn.studies.time_to_build.empirics.backlog import durables_book
from capdyn.studies.time_to_build.model.dynamics import Dynamics
from capdyn.studies.time_to_build.settings import Cycle, Var
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.ingest import open_dataset
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    job.caveat(OURS)
    pandemic, cycle, var = (
        job.settings("pandemic", Pandemic),
        Cycle(**job.recipe["cycle"]),
        Var(**job.recipe["var"]),
    )
    series = load_sources(*open_dataset(job))
    book = durables_book(series, job.recipe["timing"])
    quarterly = quarterly_data(series, book["ratio"])
    responses = delays.var_responses(quarterly, var, pandemic, job.seed)
    job.write("order_book", book, based_on=[])
    job.write("var_responses", responses, based_on=[])
    processes = delays.processes(book["ratio"], cycle, pandemic)
    made = data_exhibits(book, processes, responses, pandemic, var.coverage, series.get("recessions"))
    for name, exhibit in made.items():
        save_exhibit(job, name, exhibit, based_on=[])

    dynamics = Dynamics.from_arrays(job.read_arrays("dynamics"))
    try:
        paths = delays.attribution(book, dynamics, cycle, pandemic, job.setting("delay_quarters"))
    except DataError as error:
        made = missing(FIGURES, TABLES, error)
    else:
        made = model_exhibits(paths, quarterly["gdp"])
    for name, exhibit in made.items():
        save_exhibit(job, name, exhibit)

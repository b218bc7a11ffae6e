"""Census's backlog of capital goods -> its course through the pandemic, beside the supply-pressure index."""

from capdyn.comparisons import capital_goods
from capdyn.comparisons.exhibits import capital_goods as exhibits
from capdyn.comparisons.exhibits.common import Exhibits, missing
from capdyn.comparisons.settings import OURS, Pandemic
from capdyn.data.series import load_sources
from capdyn.errors import DataError
from capdyn.studies.time_to_build.model.dynamics import Dynamics
from capdyn.studies.time_to_build.settings import Cycle
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.ingest import open_dataset
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    job.caveat(OURS)
    pandemic, cycle = job.settings("pandemic", Pandemic), Cycle(**job.recipe["cycle"])
    series = load_sources(*open_dataset(job))
    pressure = series.get("supply_pressure")
    dynamics = Dynamics.from_arrays(job.read_arrays("dynamics"))
    made: Exhibits = {}
    try:
        books = capital_goods.order_books(series, job.recipe["timing"])
        paths = capital_goods.model_paths(books, dynamics, cycle, pandemic, job.setting("delay_quarters"))
        made["capital_goods"] = exhibits.ratio_figure(books, pressure, pandemic)
        made["capital_goods_values"] = exhibits.year_table(
            capital_goods.by_year(books, paths, pressure, pandemic)
        )
        if pressure is not None:
            found = capital_goods.correlations(books, pressure, cycle.monthly_smoothing, pandemic)
            made["supply_pressure"] = exhibits.correlation_table(found)
    except DataError as error:
        tables = exhibits.TABLES | ({} if pressure is None else exhibits.CORRELATIONS)
        made = missing(exhibits.FIGURES, tables, error) | made
    for name, exhibit in made.items():
        save_exhibit(job, name, exhibit, based_on=None if name in exhibits.TABLES else [])

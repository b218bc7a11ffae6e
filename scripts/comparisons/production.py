"""The three models with inventories, and the data -> the variance of production over that of sales."""

from capdyn.comparisons import economies
from capdyn.comparisons.aggregates import production_facts
from capdyn.comparisons.exhibits.aggregates import production_exhibits
from capdyn.comparisons.settings import OURS, Aggregates
from capdyn.comparisons.solved import SHOCKS, made_with
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    job.caveat(OURS)
    settings, goods = job.settings("aggregates", Aggregates), job.read("finished_goods")
    data = {
        "accounts": economies.accounts_data(job.read_series("accounts"), settings),
        "finished_goods": economies.quarterly_logs(
            {name: goods[name] for name in ("output", "sales")}, settings
        ),
    }
    models = {name: read(job.input[name]) for name, read in SHOCKS.items() if job.has(name)}
    firm = made_with(job.input.permanent_sales, "parameters", Parameters)
    ratios = production_facts(data, models, firm, settings, job.seed)
    job.write("variance_ratios", ratios)
    for name, exhibit in production_exhibits(ratios).items():
        save_exhibit(job, name, exhibit)

"""The experiments -> their figures and tables."""

from capdyn.reporting.results import Chart, Table
from capdyn.studies.frictions.empirics.settings import PlantFacts
from capdyn.studies.frictions.exhibits import plants, responses
from capdyn.studies.frictions.experiments.settings import Experiments
from capdyn.studies.frictions.parameters import Parameters
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    p, design = job.settings("parameters", Parameters), job.settings("experiments", Experiments)
    rates, paths = job.read("rates"), job.read("responses")
    exhibits: dict[str, Chart | Table] = {
        "economies": plants.economies_table(design),
        "investment_rates": plants.rates_figure(rates),
        "plant_moments": plants.rates_table(rates, job.settings("fit.plants", PlantFacts)),
        "steady_states": plants.levels_table(rates),
        "productivity": responses.productivity_figure(paths, p, design),
        "volatility": responses.volatility_figure(paths, p, design),
        "permanent_subsidy": responses.permanent_figure(paths, p, design),
        "temporary_subsidy": responses.temporary_figure(paths, design),
        "impacts": responses.impact_table(paths),
        "boom_and_slump": responses.temporary_table(paths, design),
    }
    for name, exhibit in exhibits.items():
        save_exhibit(job, name, exhibit)

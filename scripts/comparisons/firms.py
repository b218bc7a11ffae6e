"""Three models' plants and the panel of real firms -> the same facts on each, and as plants are pooled."""

import pandas as pd

from capdyn.comparisons.exhibits.firms import exhibits
from capdyn.comparisons.firm_facts import measure
from capdyn.comparisons.plants import facts_by_size
from capdyn.comparisons.settings import OURS, Firms
from capdyn.comparisons.solved import made_with
from capdyn.studies.lumpy_inventories import parameters as lumpy
from capdyn.studies.lumpy_inventories.model.steady_state import solve_steady_state
from capdyn.studies.time_to_build import parameters as build
from capdyn.studies.time_to_build.model.equilibrium import SteadyState
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    job.caveat(OURS)
    builders = SteadyState.from_arrays(
        job.read_arrays("build"),
        made_with(job.input.build, "parameters", build.Parameters),
        made_with(job.input.build, "numerics", build.Numerics),
    )
    # That study stores no policies, and its steady state takes a second.
    investors = solve_steady_state(
        made_with(job.input.lumpy, "parameters", lumpy.Parameters),
        made_with(job.input.lumpy, "numerics", lumpy.Numerics),
    ).capital_firms
    models = facts_by_size(builders, investors, job.read("lagged"), job.settings("firms", Firms), job.seed)
    job.write("pooled_plants", models, ["build", "lumpy", "lagged"])

    rows = job.read("data")
    data = pd.DataFrame([measure(rows[rows["large"]]), measure(rows)], ["large_firms", "all_firms"])
    for name, exhibit in exhibits(data, models).items():
        save_exhibit(job, name, exhibit, ["build", "lumpy", "lagged"] if name == "pooling_values" else None)

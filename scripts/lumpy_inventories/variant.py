"""One row of Tables 4 and 7 -> its range of capital costs, its calibration, its impacts and its checks."""

import pandas as pd

from capdyn.reporting.results import Check
from capdyn.studies.lumpy_inventories.experiments import variants
from capdyn.studies.lumpy_inventories.experiments.checks import doubling_checks
from capdyn.studies.lumpy_inventories.experiments.responses import chain_step
from capdyn.studies.lumpy_inventories.model.calibration import largest_miss
from capdyn.studies.lumpy_inventories.model.steady_state import solve_steady_state
from capdyn.studies.lumpy_inventories.parameters import CALIBRATED, Numerics, Parameters, Targets
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    given, numerics = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    targets = job.settings("targets", Targets)
    job.write("cost_sweep", variants.cost_sweep(given, numerics, job.setting("zeta_values")))

    readings = variants.readings(given, numerics, targets, job.wildcards.scenario == "less_curvature")
    calibrated = readings[variants.RECALIBRATED][0]
    rows = [(name, getattr(calibrated, name), getattr(given, name)) for name in CALIBRATED]
    job.write("calibration", pd.DataFrame(rows, columns=["parameter", "value", "configured"]))
    miss = largest_miss(solve_steady_state(calibrated, numerics), targets)
    checks = doubling_checks(solve_steady_state(given, numerics))
    job.write_checks([*checks, Check("calibration, largest relative miss of a target", miss, 0.005)])

    step = chain_step(job.setting("krusell_smith.states"), job.setting("krusell_smith.width"))
    job.write("impacts", variants.reading_impacts(readings, step))

"""Bachmann and Ma (2016): every scenario's solution, then the paper's comparisons round the baseline."""

from capdyn.studies.lumpy_inventories.parameters import MODELS as LUMPY_MODELS
from capdyn.studies.lumpy_inventories.settings import COSTLY as LUMPY_COSTLY
from capdyn.studies.lumpy_inventories.settings import ROBUSTNESS as LUMPY_ROBUSTNESS

lumpy = project.plans["lumpy_inventories"]
LUMPY_MODEL = ["parameters", "numerics"]
LUMPY_STEP = ["krusell_smith.states", "krusell_smith.width"]
LUMPY_RISKY = [*LUMPY_MODELS, LUMPY_COSTLY]
lumpy_cases = [lumpy.baseline, *(name for name in LUMPY_ROBUSTNESS if name in lumpy.scenarios)]

step = lumpy.step("sample", folder="sample", seeded=True)
step.writes(sample=directory(lumpy.sample_folder()))

step = lumpy.step("solution", LUMPY_MODEL, mem_mb=1000)
step.writes("solution")

step = lumpy.step("four_models", LUMPY_MODEL + LUMPY_STEP, scenarios=[lumpy.baseline], seeded=True, mem_mb=1000)
step.writes("summary", "responses", "cohorts", "draws", checks=True)

# The scenario `recalibrated` reads the calibration of `published`, whichever is the baseline.
step = lumpy.step(
    "variant",
    [*LUMPY_MODEL, *LUMPY_STEP, "targets", "zeta_values"],
    scenarios=[name for name in lumpy.scenarios if name in (*lumpy_cases, "published")],
    mem_mb=1000,
)
step.writes("cost_sweep", "calibration", "impacts", checks=True)

lumpy_risky_cases = [name for name in lumpy_cases[1:] if name in lumpy.settings.cases_with_risk]
step = lumpy.step(
    "variant_with_risk", [*LUMPY_MODEL, "krusell_smith"], scenarios=lumpy_risky_cases, seeded=True, mem_mb=2000
)
step.writes("risky_impacts")

step = lumpy.step(
    "krusell_smith",
    [*LUMPY_MODEL, "krusell_smith"],
    scenarios=[lumpy.baseline],
    wildcards={"model": LUMPY_RISKY},
    threads=4,
    seeded=True,
    mem_mb=1000,
)
step.writes(
    "risky_summary_{model}",
    "risky_responses_{model}",
    "forecast_rules_{model}",
    "den_haan_{model}",
    checks=True,
)

step = lumpy.step(
    "exhibits", ["parameters", "krusell_smith", "targets", "cycle"], scenarios=[lumpy.baseline], mem_mb=1000
)
step.reads(
    "summary",
    "cohorts",
    "draws",
    accounts=lumpy.dataset("accounts"),
    responses=[
        lumpy.file("responses"),
        *expand(lumpy.file("risky_responses_{model}", lumpy.baseline), model=LUMPY_MODELS),
    ],
    risky=expand(lumpy.file("risky_summary_{model}", lumpy.baseline), model=LUMPY_RISKY),
    rules=expand(lumpy.file("forecast_rules_{model}", lumpy.baseline), model=LUMPY_MODELS),
    den_haan=expand(lumpy.file("den_haan_{model}", lumpy.baseline), model=LUMPY_MODELS),
    sweeps=[lumpy.file("cost_sweep", name) for name in lumpy_cases],
    calibrations=[lumpy.file("calibration", name) for name in lumpy_cases],
    impacts=[lumpy.file("impacts", name) for name in lumpy_cases]
    + [lumpy.file("risky_impacts", name) for name in lumpy_risky_cases],
)
step.writes(
    figures=[
        *(f"figure_{number}" for number in range(1, 10)),
        *("appendix_responses", "readings", "readings_without_inventories", "table_4_readings"),
        *("inventory_ratio", "responses_by_method", "firms"),
    ],
    tables=[
        *("tables_1_and_7", "table_2", "table_3", "table_3_simulated", "table_4", "table_6"),
        *("cross_differences", "den_haan", "methods", "steady_states"),
    ],
    findings=True,
    checks=True,
)

"""Bachmann and Ma (2016): every scenario's solution, then the paper's comparisons round the baseline."""

from capdyn.studies.lumpy_inventories.parameters import MODELS as LUMPY_MODELS
from capdyn.studies.lumpy_inventories.settings import ROBUSTNESS as LUMPY_ROBUSTNESS

lumpy = project.plans["lumpy_inventories"]
LUMPY_MODEL = ["parameters", "numerics"]
lumpy_cases = [lumpy.baseline, *(name for name in LUMPY_ROBUSTNESS if name in lumpy.scenarios)]

step = lumpy.step("sample", folder="sample", seeded=True)
step.writes(sample=directory(lumpy.sample_folder()))

step = lumpy.step("solution", LUMPY_MODEL, mem_mb=1000)
step.writes("solution")

step = lumpy.step("four_models", LUMPY_MODEL, scenarios=[lumpy.baseline], mem_mb=1000)
step.writes("summary", "responses", "cohorts", checks=True)

# The scenario `recalibrated` reads the calibration of `published`, whichever is the baseline.
step = lumpy.step(
    "variant",
    [*LUMPY_MODEL, "targets", "zeta_values"],
    scenarios=[name for name in lumpy.scenarios if name in (*lumpy_cases, "published")],
    mem_mb=1000,
)
step.writes("cost_sweep", "calibration", checks=True)

step = lumpy.step(
    "krusell_smith",
    [*LUMPY_MODEL, "krusell_smith"],
    scenarios=[lumpy.baseline],
    wildcards={"model": LUMPY_MODELS},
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
    accounts=lumpy.dataset("accounts"),
    responses=[
        lumpy.file("responses"),
        *expand(lumpy.file("risky_responses_{model}", lumpy.baseline), model=LUMPY_MODELS),
    ],
    risky=expand(lumpy.file("risky_summary_{model}", lumpy.baseline), model=LUMPY_MODELS),
    rules=expand(lumpy.file("forecast_rules_{model}", lumpy.baseline), model=LUMPY_MODELS),
    den_haan=expand(lumpy.file("den_haan_{model}", lumpy.baseline), model=LUMPY_MODELS),
    sweeps=[lumpy.file("cost_sweep", name) for name in lumpy_cases],
    calibrations=[lumpy.file("calibration", name) for name in lumpy_cases],
)
step.writes(
    figures=[
        *(f"figure_{number}" for number in range(1, 10)),
        "appendix_responses",
        "responses_by_method",
        "firms",
    ],
    tables=[
        *("tables_1_and_7", "table_2", "table_3", "table_3_simulated", "table_4", "table_6"),
        *("den_haan", "methods", "steady_states"),
    ],
    findings=True,
)

"""Chen (2015): the model for each scenario, then Table C.1 from CRSP and Compustat or a sample of them."""

produce = project.plans["time_to_produce"]
PRODUCE_MODEL = ["parameters", "numerics", "simulation"]
produce_shown = [
    name for name in produce.scenarios if name == produce.baseline or produce.setting("exhibits", name)
]
# Requests grow with the sample; a real extract is taken to be of full size.
produce_firms = 44_000 if produce.has_data("firms") else produce.settings.sample.firms
produce_panel_mb = 700 + produce_firms // 20

step = produce.step("calibration", [*PRODUCE_MODEL, "targets"], folder=EMPIRICS, seeded=True, mem_mb=1000)
step.writes("calibration")

step = produce.step("solve", PRODUCE_MODEL, seeded=True, mem_mb=1500)
step.writes("solution")

step = produce.step("compare", PRODUCE_MODEL, scenarios=produce_shown, seeded=True, mem_mb=1500)
step.writes("methods", "benchmarks", "slices")

produce_calibrated = [
    name
    for name, scenario in produce.settings.scenarios.items()
    if scenario.estimates == "empirics/calibration" and not scenario.overrides
]
step = produce.step(
    "exhibits",
    ["parameters", "targets", "baseline"],
    scenarios=produce_shown,
    extra={"calibrated": produce_calibrated},
)
step.reads("solution", "methods", "benchmarks", "slices")
step.writes("statements", figures=["figure_d1", "figure_e1"], checks=True)
step.writes(tables=["claims", "quantity_moments", "return_moments", "method_accuracy", "targets"])

step = produce.step(
    "calibrations", ["parameters", "calibrations"], scenarios=[produce.baseline], wildcards={"section": "cd"}
)
step.writes("calibrations_{section}")

step = produce.step("claims", ["parameters"], scenarios=[produce.baseline], extra={"scenarios": produce_shown})
step.reads(
    scenarios=[produce.file("statements", name) for name in produce_shown],
    section_c=produce.file("calibrations_c"),
    section_d=produce.file("calibrations_d"),
    posterior=produce.likelihood.files("statements")[:1] if produce.likelihood else [],
)
step.writes(tables=["statements_by_calibration"], figures=["calibrations_utility", "calibrations_responses"])
step.writes(findings=True)

if produce.likelihood:
    step = produce.likelihood.step("estimated_claims")
    step.reads(mode=produce.likelihood.file("mode"), chains=produce.likelihood.chains())
    step.writes("statements_{model}", tables=["claims_{model}"])

step = produce.step("sample", ["sample", "panel"], folder="sample", seeded=True, mem_mb=produce_panel_mb)
step.writes(sample=directory(produce.sample_folder()))

step = produce.step("panel", ["panel"], folder=EMPIRICS, dataset="firms", mem_mb=produce_panel_mb)
step.writes("panel", "attrition", "notices")

step = produce.step("regressions", ["regression", "sample"], folder=EMPIRICS, mem_mb=produce_panel_mb)
step.reads("panel", "attrition", "notices")
step.writes(
    "coefficients",
    "fits",
    "left_out",
    tables=["table_c1", "table_c1_newey_west", "delays", "sample_sizes"],
    figures=["delay_choices"],
    findings=True,
    checks=True,
)

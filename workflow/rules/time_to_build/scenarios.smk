"""What the scenarios `recalibrated` and `khan_thomas` add. Either may have been removed."""

step = build.step("calibration", [*MODEL, "simulation", "calibration"], folder=EMPIRICS, seeded=True, mem_mb=1000)

rule time_to_build_calibration:
    output: **step.outputs("calibration")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/calibration.py"


step = build.step(
    "calibration_table",
    ["parameters", "calibration"],
    scenarios=[name for name in build.scenarios if build.all_scenarios[name].estimates == "empirics/calibration"],
    extra={"start": build.setting("parameters")},
)

rule time_to_build_calibration_table:
    input:
        unpack(step.inputs),
        solution=build.file("solution"),
    output: **step.outputs(tables=["calibration"])
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/calibration_table.py"


terry = {"printed": build.printed("Terry (2017)")}
if "khan_thomas" in build.scenarios:
    step = build.step("khan_thomas", scenarios=["khan_thomas"], extra=terry)
    terry_inputs = {rules: build.file(f"krusell_smith_{rules}") for rules in FORECAST_RULES}
    terry_inputs["solution"] = build.file("solution")
    terry_outputs = step.outputs(figures=["responses"], tables=["terry"], findings=True, checks=True)
else:  # the scorecard still needs a word on each of Terry's rows
    step = build.step("khan_thomas", folder=EMPIRICS, extra=terry)
    terry_inputs, terry_outputs = {}, step.outputs(findings=True)

rule time_to_build_khan_thomas:
    input: **terry_inputs
    output: **terry_outputs
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/khan_thomas.py"

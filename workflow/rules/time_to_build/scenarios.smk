"""What the scenarios `recalibrated` and `khan_thomas` add. Either may have been removed."""

step = build.step(
    "calibration", [*MODEL, "simulation", "calibration"], folder=EMPIRICS, seeded=True, mem_mb=1000
)
step.writes("calibration")

step = build.step(
    "calibration_table",
    ["parameters", "calibration"],
    scenarios=[
        name for name in build.scenarios if build.all_scenarios[name].estimates == "empirics/calibration"
    ],
    extra={"start": build.setting("parameters")},
)
step.reads("solution")
step.writes(tables=["calibration"])

if "khan_thomas" in build.scenarios:
    step = build.step("khan_thomas", scenarios=["khan_thomas"])
    step.reads("solution", **{rules: build.file(f"krusell_smith_{rules}") for rules in FORECAST_RULES})
    step.writes(figures=["responses"], tables=["terry"], checks=True)

"""The paper's own solvers on the baseline, and on the nested Khan-Thomas economy."""

FORECAST_RULES = ["paper", "extended"]
with_risk = list(dict.fromkeys(name for name in (build.baseline, "khan_thomas") if name in build.scenarios))

step = build.step("reiter", [*MODEL, "collocation"], scenarios=[build.baseline], mem_mb=1500)
step.writes("reiter", checks=True)

step = build.step(
    "krusell_smith",
    [*MODEL, "forecast_rules", "experiment.shock"],
    scenarios=with_risk,
    wildcards={"rules": FORECAST_RULES},
    seeded=True,
    minutes=10,
    threads=4,
    mem_mb=1000,
)
step.writes("krusell_smith_{rules}", "linear_on_its_grid_{rules}", checks=True)

step = build.step("method_exhibits", scenarios=[build.baseline])
step.reads(
    "dynamics",
    "reiter",
    **{rules: build.file(f"krusell_smith_{rules}") for rules in FORECAST_RULES},
    linear=build.file("linear_on_its_grid_extended"),
)
step.writes(figures=["reiter", "krusell_smith"], tables=["forecast_accuracy"], checks=True)

"""The paper's own solvers on the baseline, and the search for a grid or parameters that give Figure 3."""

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
    mem_mb=1000,
)
step.writes("krusell_smith_{rules}", "linear_on_its_grid_{rules}", checks=True)

step = build.step(
    "coarse_grids",
    ["parameters", "search", "calibration"],
    scenarios=[build.baseline],
    wildcards={"nodes": sorted(build.setting("search.productivity_nodes", build.baseline))},
    seeded=True,
    mem_mb=1000,
)
coarse_grid_files = step.expand(build.file("coarse_grids_{nodes}"))
step.writes("coarse_grids_{nodes}")

step = build.step(
    "other_parameters", [*MODEL, "search"], scenarios=[build.baseline], seeded=True, mem_mb=1000
)
step.writes("other_parameters")

step = build.step(
    "method_exhibits",
    [*MODEL, "calibration", "search.spike_tolerance"],
    scenarios=[build.baseline],
    extra={"printed": build.printed("Figure 3")},
    mem_mb=1500,
)
step.reads(
    "steady_state",
    "dynamics",
    "reiter",
    "other_parameters",
    paper=build.file("krusell_smith_paper"),
    extended=build.file("krusell_smith_extended"),
    linear=build.file("linear_on_its_grid_extended"),
    coarse_grids=coarse_grid_files,
)
step.writes(
    figures=["figure_9", "reiter", "krusell_smith", "figure_3_search"],
    tables=["forecast_accuracy", "coarse_grids", "other_parameters"],
)

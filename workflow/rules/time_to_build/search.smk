"""The search for a grid or parameters that give Figure 3. It runs when asked for, or with `run_search`."""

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

step = build.step("search_exhibits", ["calibration", "search.spike_tolerance"], scenarios=[build.baseline])
if not build.settings.run_search:
    step.published = Published()
step.reads("other_parameters", coarse_grids=coarse_grid_files)
step.writes(figures=["figure_3_search"], tables=["coarse_grids", "other_parameters"])


rule time_to_build_search:
    input:
        f"results/time_to_build/{build.baseline}/figures/figure_3_search.json",

"""The paper's own solvers on the baseline, and the search for a grid or parameters that give Figure 3."""


FORECAST_RULES = ["paper", "extended"]
with_risk = list(dict.fromkeys(name for name in (build.baseline, "khan_thomas") if name in build.scenarios))

step = build.step("reiter", [*MODEL, "collocation"], scenarios=[build.baseline], mem_mb=1500)

rule time_to_build_reiter:
    input: unpack(step.inputs)
    output: **step.outputs("reiter", checks=True)
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/reiter.py"


step = build.step(
    "krusell_smith",
    [*MODEL, "forecast_rules", "experiment.shock"],
    scenarios=with_risk,
    wildcards={"rules": FORECAST_RULES},
    seeded=True,
    minutes=10,
    mem_mb=1000,
)

rule time_to_build_krusell_smith:
    input: unpack(step.inputs)
    output: **step.outputs("krusell_smith_{rules}", "linear_on_its_grid_{rules}", checks=True)
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/krusell_smith.py"


step = build.step(
    "coarse_grids",
    ["parameters", "search", "calibration"],
    scenarios=[build.baseline],
    wildcards={"nodes": sorted(build.setting("search.productivity_nodes", build.baseline))},
    seeded=True,
    mem_mb=1000,
)
coarse_grid_files = step.expand(build.file("coarse_grids_{nodes}"))

rule time_to_build_coarse_grids:
    input: unpack(step.inputs)
    output: **step.outputs("coarse_grids_{nodes}")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/coarse_grids.py"


step = build.step("other_parameters", [*MODEL, "search"], scenarios=[build.baseline], seeded=True, mem_mb=1000)

rule time_to_build_other_parameters:
    input: unpack(step.inputs)
    output: **step.outputs("other_parameters")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/other_parameters.py"


step = build.step(
    "method_exhibits",
    [*MODEL, "calibration", "search.spike_tolerance"],
    scenarios=[build.baseline],
    extra={"printed": build.printed("Figure 3")},
    mem_mb=1500,
)

rule time_to_build_method_exhibits:
    input:
        unpack(step.inputs),
        steady_state=build.file("steady_state"),
        dynamics=build.file("dynamics"),
        reiter=build.file("reiter"),
        paper=build.file("krusell_smith_paper"),
        extended=build.file("krusell_smith_extended"),
        linear=build.file("linear_on_its_grid_extended"),
        coarse_grids=coarse_grid_files,
        other_parameters=build.file("other_parameters"),
    output:
        **step.outputs(
            figures=["figure_9", "reiter", "krusell_smith", "figure_3_search"],
            tables=["forecast_accuracy", "coarse_grids", "other_parameters"],
        ),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/method_exhibits.py"

"""The model, for each scenario: steady state -> dynamics -> firm panel and solution -> exhibits."""

MODEL = ["parameters", "numerics"]
quarterly = [name for name in build.scenarios if build.setting("parameters.periods_per_year", name) == 4]
if build.baseline not in quarterly:
    stop("time_to_build.baseline: it is scored against quarterly data, so its periods_per_year must be 4.")
if build.setting("experiment.shock", build.baseline) != "matching":
    stop("time_to_build.baseline: it is scored against Figure 3, so its experiment.shock must be matching.")

step = build.step("steady_state", MODEL, mem_mb=1500)

rule time_to_build_steady_state:
    input: unpack(step.inputs)
    output: **step.outputs("steady_state")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/steady_state.py"


step = build.step("dynamics", MODEL, mem_mb=2000)

rule time_to_build_dynamics:
    input:
        unpack(step.inputs),
        steady_state=build.file("steady_state"),
    output: **step.outputs("dynamics", checks=True)
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/dynamics.py"


step = build.step("simulate", [*MODEL, "simulation", "experiment.shock"], seeded=True, mem_mb=1500)

rule time_to_build_simulate:
    input:
        unpack(step.inputs),
        steady_state=build.file("steady_state"),
        dynamics=build.file("dynamics"),
    output: **step.outputs("solution")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/simulate.py"


step = build.step("transition", MODEL, scenarios=[build.baseline], mem_mb=1500)

rule time_to_build_transition:
    input:
        unpack(step.inputs),
        steady_state=build.file("steady_state"),
        dynamics=build.file("dynamics"),
    output: **step.outputs("nonlinear", checks=True)
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/transition.py"


step = build.step("grid_doubling", MODEL, scenarios=[build.baseline], mem_mb=2000, minutes=10)

rule time_to_build_grid_doubling:
    input:
        unpack(step.inputs),
        steady_state=build.file("steady_state"),
        dynamics=build.file("dynamics"),
    output: **step.outputs(checks=True)
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/grid_doubling.py"


step = build.step("model_exhibits", ["parameters"], scenarios=quarterly)

rule time_to_build_model_exhibits:
    input:
        unpack(step.inputs),
        dynamics=build.file("dynamics"),
        solution=build.file("solution"),
    output: **step.outputs(figures=["figure_3", "figure_8"], tables=["table_4"])
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/model_exhibits.py"


step = build.step("history", ["parameters", "cycle"], scenarios=quarterly, extra={"baseline": build.baseline})

rule time_to_build_history:
    input:
        unpack(step.inputs),
        dynamics=build.file("dynamics"),
        ratio=build.file("ratio_paper", EMPIRICS),
        quarterly=build.file("quarterly_paper", EMPIRICS),
        series=build.dataset("paper_vintage"),
    output: **step.outputs("history", figures=["figure_4"], tables=["table_5"], findings=True)
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/history.py"


step = build.step("baseline_exhibits", ["parameters"], scenarios=[build.baseline])

rule time_to_build_baseline_exhibits:
    input:
        unpack(step.inputs),
        dynamics=build.file("dynamics"),
        solution=build.file("solution"),
        nonlinear=build.file("nonlinear"),
    output: **step.outputs(figures=["figure_2", "transition", "productivity"], findings=True)
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/baseline_exhibits.py"

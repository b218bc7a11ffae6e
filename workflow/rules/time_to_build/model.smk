"""The model, for each scenario: steady state -> dynamics and firm panel -> solution -> exhibits."""

MODEL = ["parameters", "numerics"]
quarterly = [name for name in build.scenarios if build.setting("parameters.periods_per_year", name) == 4]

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
    output: **step.outputs("dynamics")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/dynamics.py"


step = build.step("simulate", [*MODEL, "simulation"], seeded=True, mem_mb=1500)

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

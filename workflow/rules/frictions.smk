"""Every capital friction in one economy: each scenario, its checks, and what each friction does."""

frictions = project.plans["frictions"]


step = frictions.step("solve", ["parameters", "numerics", "simulation"], seeded=True, mem_mb=1500)

rule frictions_solve:
    input: unpack(step.inputs)
    output: **step.outputs("solution", checks=True)
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/frictions/solve.py"


step = frictions.step(
    "accuracy",
    ["parameters", "numerics", "coarse", "forecast_rules", "baseline"],
    scenarios=frictions.scenarios,
    seeded=True,
    mem_mb=2000,
)

rule frictions_accuracy:
    input: unpack(step.inputs)
    output: **step.outputs(checks=True)
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/frictions/accuracy.py"


step = frictions.step(
    "experiments",
    ["parameters", "numerics", "simulation", "experiments"],
    scenarios=[frictions.baseline],
    seeded=True,
    mem_mb=1500,
    minutes=10,
)

rule frictions_experiments:
    input: unpack(step.inputs)
    output: **step.outputs("responses", "rates")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/frictions/experiments.py"


step = frictions.step("exhibits", ["parameters", "experiments"], scenarios=[frictions.baseline])

rule frictions_exhibits:
    input:
        unpack(step.inputs),
        rates=frictions.file("rates"),
        responses=frictions.file("responses"),
    output:
        # One call for each run of a kind, which sets their order in the report.
        **step.outputs(tables=["economies"]),
        **step.outputs(figures=["investment_rates"], tables=["plant_moments", "steady_states"]),
        **step.outputs(figures=["productivity", "volatility", "permanent_subsidy"], tables=["impacts"]),
        **step.outputs(figures=["temporary_subsidy"], tables=["boom_and_slump"]),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/frictions/exhibits.py"


frictions_compared = [name for name in frictions.scenarios if frictions.settings.outside.get(name)]
step = frictions.step("outside", ["outside"], folder="outside", extra={"scenarios": frictions_compared})

rule frictions_outside:
    input: solutions=[frictions.file("solution", name) for name in frictions_compared]
    output: **step.outputs(tables=["outside_results"], checks=True)
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/frictions/outside.py"

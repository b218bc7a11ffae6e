"""The model: a solution for each scenario, and the baseline's exhibits."""

step = lagged.step("solve", ["parameters", "numerics", "simulation"], seeded=True, mem_mb=1000)

rule lagged_investment_solve:
    input:
        unpack(step.inputs),
    output:
        **step.outputs("solution", "panel"),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/lagged_investment/solve.py"


step = lagged.step("experiments", ["parameters", "numerics", "simulation"], scenarios=[lagged.baseline], seeded=True, mem_mb=1000)

rule lagged_investment_experiments:
    input:
        unpack(step.inputs),
    output:
        **step.outputs("readings", "regressions", "policy_slices", "response_paths", checks=True),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/lagged_investment/experiments.py"


step = lagged.step("model_exhibits", ["parameters"], scenarios=[lagged.baseline])

rule lagged_investment_model_exhibits:
    input:
        unpack(step.inputs),
        **{name: lagged.file(name) for name in ("readings", "regressions", "policy_slices", "response_paths")},
    output:
        **step.outputs(
            figures=["policy", "responses"], tables=["table_1", "table_2", "table_4", "linear_model"], findings=True
        ),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/lagged_investment/model_exhibits.py"

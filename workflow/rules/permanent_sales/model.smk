"""The decision rule for each scenario; the Monte Carlo, the checks and the exhibits for the baseline."""

step = sales.step("solve", ["parameters", "numerics.horizon"])

rule permanent_sales_solve:
    input: unpack(step.inputs)
    output: **step.outputs("solution")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/permanent_sales/solve.py"


step = sales.step(
    "monte_carlo",
    ["parameters", "monte_carlo.repetitions", "monte_carlo.months"],
    scenarios=[sales.baseline],
    seeded=True,
    minutes=5 + sales.setting("monte_carlo.repetitions", sales.baseline) // 10_000,
)

rule permanent_sales_monte_carlo:
    input: unpack(step.inputs)
    output: **step.outputs("variance_ratios", "lag_regressions", "learning")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/permanent_sales/monte_carlo.py"


step = sales.step(
    "dols_bias",
    ["parameters", "monte_carlo"],
    scenarios=[sales.baseline],
    seeded=True,
    minutes=5 + sales.setting("monte_carlo.repetitions", sales.baseline) // 5_000,
)

rule permanent_sales_dols_bias:
    input: unpack(step.inputs)
    output: **step.outputs("dols_bias")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/permanent_sales/dols_bias.py"


step = sales.step(
    "checks", ["parameters", "numerics.planted_months"], scenarios=[sales.baseline], seeded=True, mem_mb=1500
)

rule permanent_sales_checks:
    input: unpack(step.inputs)
    output: **step.outputs(checks=True)
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/permanent_sales/checks.py"


step = sales.step("model_exhibits", ["parameters", "targets", "monte_carlo"], scenarios=[sales.baseline])

rule permanent_sales_model_exhibits:
    input:
        unpack(step.inputs),
        variance_ratios=sales.file("variance_ratios"),
        lag_regressions=sales.file("lag_regressions"),
        learning=sales.file("learning"),
        bias=sales.file("dols_bias"),
        goods_levels=sales.file("levels_finished_goods", EMPIRICS),
        empirical_ratio=sales.file("variance_ratio_finished_goods", EMPIRICS),
        var_responses=sales.file("var_responses", EMPIRICS),
        belief_responses=sales.file("belief_responses", EMPIRICS),
    output:
        **step.outputs(tables=["table_3"]),
        **step.outputs(figures=["figure_1", "figure_2", "figure_3"], tables=["table_4", "table_5", "table_6"]),
        **step.outputs(figures=["figure_6"], tables=["table_7", "table_8"]),
        **step.outputs(figures=["figure_9"], tables=["figure_9_readings"]),
        **step.outputs(figures=["learning", "dols_bias"], tables=["dols_bias_values"], findings=True),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/permanent_sales/model_exhibits.py"

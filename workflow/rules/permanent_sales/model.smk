"""The decision rule for each scenario; the Monte Carlo, the checks and the exhibits for the baseline."""

step = sales.step("solve", ["parameters", "numerics.horizon"])
step.writes("solution")

step = sales.step(
    "monte_carlo",
    ["parameters", "monte_carlo.repetitions", "monte_carlo.months"],
    scenarios=[sales.baseline],
    seeded=True,
    minutes=5 + sales.setting("monte_carlo.repetitions", sales.baseline) // 10_000,
)
step.writes("variance_ratios", "lag_regressions", "learning")

step = sales.step(
    "dols_bias",
    ["parameters", "monte_carlo"],
    scenarios=[sales.baseline],
    seeded=True,
    minutes=5 + sales.setting("monte_carlo.repetitions", sales.baseline) // 5_000,
)
step.writes("dols_bias")

step = sales.step(
    "checks", ["parameters", "numerics.planted_months"], scenarios=[sales.baseline], seeded=True, mem_mb=1500
)
step.writes(checks=True)

step = sales.step("model_exhibits", ["parameters", "targets", "monte_carlo"], scenarios=[sales.baseline])
step.reads(
    "variance_ratios",
    "lag_regressions",
    "learning",
    bias=sales.file("dols_bias"),
    goods_levels=sales.file("levels_finished_goods", EMPIRICS),
    empirical_ratio=sales.file("variance_ratio_finished_goods", EMPIRICS),
    var_responses=sales.file("var_responses", EMPIRICS),
    belief_responses=sales.file("belief_responses", EMPIRICS),
)
step.writes(tables=["table_3"])
step.writes(figures=["figure_1", "figure_2", "figure_3"], tables=["table_4", "table_5", "table_6"])
step.writes(figures=["figure_6"], tables=["table_7", "table_8"])
step.writes(figures=["figure_9"], tables=["figure_9_readings"])
step.writes(figures=["learning", "dols_bias"], tables=["dols_bias_values"], findings=True)

"""The decision rule for each scenario; the Monte Carlo, the checks and the exhibits for the baseline."""

step = sales.step("solve", ["parameters", "numerics.horizon"])
step.writes("solution")

step = sales.step(
    "monte_carlo",
    ["parameters", "monte_carlo"],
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
    minutes=5 + sales.setting("monte_carlo.other_repetitions", sales.baseline) // 5_000,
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
    var_data=sales.file("var_data", EMPIRICS),
    var_responses=sales.file("var_responses", EMPIRICS),
    belief_responses=sales.file("belief_responses", EMPIRICS),
)
step.writes(tables=["table_3"])
step.writes(figures=["figure_1", "figure_2", "figure_3"], tables=["table_4", "table_5", "table_6"])
step.writes(figures=["figure_6"], tables=["table_7", "table_8"])
step.writes(figures=["figure_9"], tables=["figure_9_readings"])
step.writes(figures=["learning", "dols_bias"], tables=["dols_bias_values"], findings=True)

# Real and simulated series are never mixed, and one vintage leaves no choice of vintages.
sales_alike = [
    name for name in ("finished_goods", "monetary", "main") if sales.has_data(name) == sales.has_data("main")
]
sales_older = sales.selections["main"].sources.items() - sales.selections["newest"].sources.items()
sales_vintages = ["paper", "newest"] if sales_older and sales.has_data("main") else ["paper"]
step = sales.step(
    "specifications",
    ["parameters", "sample", "regimes.starts", "cointegration", "var", "specifications"],
    scenarios=[sales.baseline],
    wildcards={"vintage": sales_vintages},
    seeded=True,
)
step.reads(
    **{name: sales.dataset(name) for name in sales_alike},
    **({"newest": sales.dataset("newest")} if "newest" in sales_vintages else {}),
)
step.writes("specifications/regressions_{vintage}", "specifications/easings_{vintage}")

step = sales.step("claims", ["var.coverage"], scenarios=[sales.baseline])
for name in ("regressions", "easings"):
    step.reads(**{name: [sales.file(f"specifications/{name}_{vintage}") for vintage in sales_vintages]})
step.writes(figures=[f"choices_{name}" for name in ("input_costs", "low_rates", "high_rates")])
step.writes(figures=[f"choices_{name}" for name in ("beliefs", "peak", "opportunity_cost")], findings=True)

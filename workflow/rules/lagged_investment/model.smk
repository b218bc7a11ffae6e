"""The model: a solution for each scenario, and the baseline's exhibits."""

step = lagged.step("solve", ["parameters", "numerics", "simulation"], seeded=True, mem_mb=1000)
step.writes("solution", "panel")

step = lagged.step(
    "experiments",
    ["parameters", "numerics", "simulation"],
    scenarios=[lagged.baseline],
    seeded=True,
    mem_mb=1000,
)
step.writes("readings", "reading_errors", "regressions", "policy_slices", "response_paths", checks=True)

step = lagged.step(
    "model_exhibits", ["parameters", "simulation.firms", "estimation.moments"], scenarios=[lagged.baseline]
)
step.reads("readings", "reading_errors", "regressions", "policy_slices", "response_paths")
step.writes(
    figures=["lag_readings", "q_readings", "policy", "responses"],
    tables=["table_1", "table_2", "same_estimator", "table_4", "linear_model"],
    findings=True,
)

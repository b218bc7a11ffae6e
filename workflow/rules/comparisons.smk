"""Ours: the five studies side by side. Each model is its study's baseline, taken from its artifacts."""

across = project.plans["comparisons"]

step = across.step("sample", folder="sample", seeded=True)
step.writes(sample=directory(across.sample_folder()))

step = across.step("firms", ["firms"], folder="frictions_and_facts", seeded=True, mem_mb=1500)
step.reads(
    build=baseline_file("time_to_build", "steady_state"),
    lumpy=baseline_file("lumpy_inventories", "solution"),
    lagged=baseline_file("lagged_investment", "panel"),
    data=project.plans["lagged_investment"].file("firms", EMPIRICS),
)
step.writes("pooled_plants", tables=["investment_rates", "lagged_regression"])
step.writes(figures=["pooling"], tables=["pooling_values"])

step = across.step(
    "investment", ["aggregates"], folder="frictions_and_facts", dataset="productivity", seeded=True
)
step.reads(
    time_to_build=baseline_file("time_to_build", "dynamics"),
    lumpy_inventories=baseline_file("lumpy_inventories", "solution"),
    time_to_produce=baseline_file("time_to_produce", "solution"),
    lagged=baseline_file("lagged_investment", "response_paths"),
)
step.writes("local_projections", tables=["investment_cycle"])
step.writes(figures=["productivity_response"], checks=True)

step = across.step("production", ["aggregates"], folder="frictions_and_facts", seeded=True)
step.reads(
    lumpy_inventories=baseline_file("lumpy_inventories", "solution"),
    time_to_produce=baseline_file("time_to_produce", "solution"),
    permanent_sales=baseline_file("permanent_sales", "solution"),
    accounts=project.plans["lumpy_inventories"].dataset("accounts"),
    finished_goods=project.plans["permanent_sales"].file("levels_finished_goods", EMPIRICS),
)
step.writes("variance_ratios", figures=["variance_ratio"], tables=["variance_ratio_values"])

step = across.step(
    "var_experiment",
    ["var_experiment"],
    folder="var_on_model_data",
    seeded=True,
    extra={
        "var": study_settings(
            "time_to_build", lags="var.lags", horizon="var.horizon", coverage="var.coverage"
        )
    },
    mem_mb=1000,
)
step.reads(dynamics=baseline_file("time_to_build", "dynamics"))
step.writes("responses", figures=["five_variables", "two_variables"], tables=["var_errors"], checks=True)

step = across.step(
    "delays",
    ["pandemic", "delay_quarters"],
    folder="after_the_samples",
    dataset="latest",
    seeded=True,
    extra=study_settings("time_to_build", cycle="cycle", var="var", timing="backlog.timing"),
)
step.reads(dynamics=baseline_file("time_to_build", "dynamics"))
step.writes("order_book", figures=["time_to_build"], tables=["matching_process"])
step.writes("var_responses", figures=["var"], tables=["var_values"])
step.writes(figures=["pandemic_delays"], tables=["pandemic_delays_values"])

# An extra with no sample, since a made-up backlog would say nothing about the pandemic.
if across.has_data("capital_goods"):
    step = across.step(
        "capital_goods",
        ["pandemic", "delay_quarters"],
        folder="after_the_samples",
        dataset="capital_goods",
        extra=study_settings("time_to_build", cycle="cycle", timing="backlog.timing"),
    )
    with_index = (
        ["supply_pressure"] if "supply_pressure" in across.selections["capital_goods"].sources else []
    )
    step.reads(dynamics=baseline_file("time_to_build", "dynamics"))
    step.writes(figures=["capital_goods"], tables=["capital_goods_values", *with_index])

step = across.step(
    "rate_regimes",
    ["pandemic"],
    folder="after_the_samples",
    dataset="rates",
    seeded=True,
    extra=study_settings("permanent_sales", sample="sample", starts="regimes.starts"),
)
step.writes("beliefs", figures=["rate_regimes"], tables=["rate_regimes_values"])

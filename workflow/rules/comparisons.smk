"""Ours: the five studies side by side. Each model is its study's baseline, taken from its artifacts."""

across = project.plans["comparisons"]


step = across.step("sample", folder="sample", seeded=True)

rule comparisons_sample:
    output: sample=directory(across.sample_folder())
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/comparisons/sample.py"


step = across.step("firms", ["firms"], folder="frictions_and_facts", seeded=True, mem_mb=1500)

rule comparisons_firms:
    input:
        build=baseline_file("time_to_build", "steady_state"),
        lumpy=baseline_file("lumpy_inventories", "solution"),
        lagged=baseline_file("lagged_investment", "panel"),
        data=project.plans["lagged_investment"].file("firms", EMPIRICS),
    output:
        **step.outputs("pooled_plants", tables=["investment_rates", "lagged_regression"]),
        **step.outputs(figures=["pooling"], tables=["pooling_values"]),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/comparisons/firms.py"


step = across.step("investment", ["aggregates"], folder="frictions_and_facts", dataset="productivity", seeded=True)

rule comparisons_investment:
    input:
        unpack(step.inputs),
        time_to_build=baseline_file("time_to_build", "dynamics"),
        lumpy_inventories=baseline_file("lumpy_inventories", "solution"),
        time_to_produce=baseline_file("time_to_produce", "solution"),
        lagged=baseline_file("lagged_investment", "response_paths"),
    output:
        **step.outputs("local_projections", tables=["investment_cycle"]),
        **step.outputs(figures=["productivity_response"], checks=True),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/comparisons/investment.py"


step = across.step("production", ["aggregates"], folder="frictions_and_facts", seeded=True)

rule comparisons_production:
    input:
        lumpy_inventories=baseline_file("lumpy_inventories", "solution"),
        time_to_produce=baseline_file("time_to_produce", "solution"),
        permanent_sales=baseline_file("permanent_sales", "solution"),
        accounts=project.plans["lumpy_inventories"].dataset("accounts"),
        finished_goods=project.plans["permanent_sales"].file("levels_finished_goods", EMPIRICS),
    output:
        **step.outputs("variance_ratios", figures=["variance_ratio"], tables=["variance_ratio_values"]),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/comparisons/production.py"


step = across.step(
    "var_experiment",
    ["var_experiment"],
    folder="var_on_model_data",
    seeded=True,
    extra={"var": study_settings("time_to_build", lags="var.lags", horizon="var.horizon", coverage="var.coverage")},
    mem_mb=1000,
)

rule comparisons_var_experiment:
    input:
        dynamics=baseline_file("time_to_build", "dynamics"),
    output:
        **step.outputs("responses", figures=["five_variables", "two_variables"], tables=["var_errors"], checks=True),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/comparisons/var_experiment.py"


step = across.step(
    "delays",
    ["pandemic", "delay_quarters"],
    folder="after_the_samples",
    dataset="latest",
    seeded=True,
    extra=study_settings("time_to_build", cycle="cycle", var="var", timing="backlog.timing"),
)

rule comparisons_delays:
    input:
        unpack(step.inputs),
        dynamics=baseline_file("time_to_build", "dynamics"),
    output:
        **step.outputs("order_book", figures=["time_to_build"], tables=["matching_process"]),
        **step.outputs("var_responses", figures=["var"], tables=["var_values"]),
        **step.outputs(figures=["pandemic_delays"], tables=["pandemic_delays_values"]),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/comparisons/delays.py"


# An extra with no sample, since a made-up backlog would say nothing about the pandemic.
if across.has_data("capital_goods"):
    step = across.step(
        "capital_goods",
        ["pandemic", "delay_quarters"],
        folder="after_the_samples",
        dataset="capital_goods",
        extra=study_settings("time_to_build", cycle="cycle", timing="backlog.timing"),
    )
    with_index = ["supply_pressure"] if "supply_pressure" in across.selections["capital_goods"].sources else []

    rule comparisons_capital_goods:
        input:
            dynamics=baseline_file("time_to_build", "dynamics"),
        output:
            **step.outputs(figures=["capital_goods"], tables=["capital_goods_values", *with_index]),
        params: recipe=step.recipe
        log: step.log
        threads: 1
        resources: **step.resources
        conda: ENVIRONMENT
        script: "../../scripts/comparisons/capital_goods.py"


step = across.step(
    "rate_regimes",
    ["pandemic"],
    folder="after_the_samples",
    dataset="rates",
    seeded=True,
    extra=study_settings("permanent_sales", sample="sample", starts="regimes.starts"),
)

rule comparisons_rate_regimes:
    input:
        unpack(step.inputs),
    output:
        **step.outputs("beliefs", figures=["rate_regimes"], tables=["rate_regimes_values"]),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/comparisons/rate_regimes.py"

"""Chen (2015): the model for each scenario, then Table C.1 from CRSP and Compustat or a sample of them."""

produce = project.plans["time_to_produce"]
PRODUCE_MODEL = ["parameters", "numerics", "simulation"]
produce_shown = [name for name in produce.scenarios if name == produce.baseline or produce.setting("exhibits", name)]
# Requests grow with the sample; a real extract is taken to be of full size.
produce_firms = 44_000 if produce.has_data("firms") else produce.settings.sample.firms
produce_panel_mb = 700 + produce_firms // 20


step = produce.step("calibration", [*PRODUCE_MODEL, "targets"], folder=EMPIRICS, seeded=True, mem_mb=1000)

rule time_to_produce_calibration:
    output: **step.outputs("calibration")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/time_to_produce/calibration.py"


step = produce.step("solve", PRODUCE_MODEL, seeded=True, mem_mb=1500)

rule time_to_produce_solve:
    input: unpack(step.inputs)
    output: **step.outputs("solution")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/time_to_produce/solve.py"


step = produce.step("compare", PRODUCE_MODEL, scenarios=produce_shown, seeded=True, mem_mb=1500)

rule time_to_produce_compare:
    input: unpack(step.inputs)
    output: **step.outputs("methods", "benchmarks", "linear_benchmarks", "slices")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/time_to_produce/compare.py"


step = produce.step("exhibits", ["parameters", "targets", "baseline"], scenarios=produce_shown)

rule time_to_produce_exhibits:
    input:
        unpack(step.inputs),
        solution=produce.file("solution"),
        methods=produce.file("methods"),
        benchmarks=produce.file("benchmarks"),
        linear_benchmarks=produce.file("linear_benchmarks"),
        slices=produce.file("slices"),
    output:
        **step.outputs(
            figures=["figure_d1", "figure_e1"],
            tables=["claims", "quantity_moments", "return_moments", "method_accuracy", "targets"],
            findings=True,
            checks=True,
        ),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/time_to_produce/exhibits.py"


if produce.likelihood:
    step = produce.likelihood.step("estimated_claims")

    rule time_to_produce_estimated_claims:
        input:
            unpack(step.inputs),
            mode=produce.likelihood.file("mode"),
            chains=produce.likelihood.chains(),
        output: **step.outputs(tables=["claims_{model}"])
        params: recipe=step.recipe
        log: step.log
        threads: 1
        resources: **step.resources
        conda: ENVIRONMENT
        script: "../../scripts/time_to_produce/estimated_claims.py"


step = produce.step("sample", ["sample", "panel"], folder="sample", seeded=True, mem_mb=produce_panel_mb)

rule time_to_produce_sample:
    output: sample=directory(produce.sample_folder())
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/time_to_produce/sample.py"


step = produce.step("panel", ["panel"], folder=EMPIRICS, dataset="firms", mem_mb=produce_panel_mb)

rule time_to_produce_panel:
    input: unpack(step.inputs)
    output: **step.outputs("panel", "attrition", "notices")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/time_to_produce/panel.py"


step = produce.step("regressions", ["regression", "sample"], folder=EMPIRICS, mem_mb=produce_panel_mb)

rule time_to_produce_regressions:
    input:
        panel=produce.file("panel", EMPIRICS),
        attrition=produce.file("attrition", EMPIRICS),
        notices=produce.file("notices", EMPIRICS),
    output:
        **step.outputs(
            "coefficients",
            "fits",
            "left_out",
            tables=["table_c1", "table_c1_newey_west", "delays", "sample_sizes"],
            findings=True,
            checks=True,
        ),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/time_to_produce/regressions.py"

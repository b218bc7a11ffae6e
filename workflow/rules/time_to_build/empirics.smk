"""From the order books and the national accounts to time to build and the structural VAR."""

step = build.step("sample", folder="sample", seeded=True)

rule time_to_build_sample:
    output: sample=directory(build.sample_folder())
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/sample.py"


step = build.step("matching", ["backlog", "cycle", "parameters.phi", "parameters.eta"], folder=EMPIRICS)

rule time_to_build_matching:
    input: orders=build.dataset("orders")
    output: **step.outputs("backlog", "matching_samples", "matching_process")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/matching.py"


step = build.step("backlog_exhibits", ["backlog.timing", "cycle"], folder=EMPIRICS)

rule time_to_build_backlog_exhibits:
    input:
        orders=build.dataset("orders"),
        durables=build.dataset("durables"),
        backlog=build.file("backlog", EMPIRICS),
        matching_samples=build.file("matching_samples", EMPIRICS),
    output:
        **step.outputs(
            figures=["figure_1", "figure_6", "figure_7", "durables"], tables=["matching_process"], findings=True
        ),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/backlog_exhibits.py"


step = build.step(
    "svar", ["backlog", "cycle", "var"], folder=EMPIRICS, wildcards={"vintage": ["paper", "newest"]}, seeded=True
)

rule time_to_build_svar:
    input: series=build.dataset("{vintage}_vintage")
    output:
        **step.outputs(
            "ratio_{vintage}",
            "quarterly_{vintage}",
            "correlations_{vintage}",
            "var_responses_{vintage}",
            "var_shares_{vintage}",
            "var_shocks_{vintage}",
            "var_sensitivity_{vintage}",
        ),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/svar.py"


step = build.step("svar_exhibits", ["cycle", "var"], folder=EMPIRICS)

rule time_to_build_svar_exhibits:
    input:
        responses=[build.file(f"var_responses_{vintage}", EMPIRICS) for vintage in ("paper", "newest")],
        shares=[build.file(f"var_shares_{vintage}", EMPIRICS) for vintage in ("paper", "newest")],
        correlations=build.file("correlations_paper", EMPIRICS),
        sensitivity=build.file("var_sensitivity_paper", EMPIRICS),
    output:
        **step.outputs(figures=["figure_5"], tables=["correlations", "table_2", "backlog_sensitivity"], findings=True),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/svar_exhibits.py"

"""The VAR's robustness checks, and its shock against external ones."""

step = build.step("external_shocks", ["backlog", "var"], folder=EMPIRICS, wildcards={"family": ["productivity", "policy"]})

rule time_to_build_external_shocks:
    input:
        series=build.dataset("{family}_shocks"),
    output:
        **step.outputs(tables=["table_3_{family}"], findings=True),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/external_shocks.py"


step = build.step("robustness", ["var", "robustness"], folder=EMPIRICS, seeded=True)

rule time_to_build_robustness:
    input:
        quarterly=build.file("quarterly_paper", EMPIRICS),
    output:
        **step.outputs("var_variants", "var_identified_set"),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/robustness.py"


step = build.step("monthly_svar", ["backlog", "var", "robustness"], folder=EMPIRICS, seeded=True)

rule time_to_build_monthly_svar:
    input:
        series=build.dataset("monthly"),
    output:
        **step.outputs("var_monthly"),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/monthly_svar.py"


step = build.step("robustness_exhibits", ["var", "robustness"], folder=EMPIRICS)

rule time_to_build_robustness_exhibits:
    input:
        variants=build.file("var_variants", EMPIRICS),
        ends=build.file("var_identified_set", EMPIRICS),
        monthly=build.file("var_monthly", EMPIRICS),
    output:
        **step.outputs(
            figures=["figure_10", "figure_11", "figure_12", "early_var", "monthly_var"], tables=["var_robustness"]
        ),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/time_to_build/robustness_exhibits.py"

"""Simulated moments: a job for each variant and start -> inference -> Table 3."""

lagged_smm = lagged.settings.estimation
lagged_on_panel = lagged_smm.targets == "panel" or (lagged_smm.targets == "auto" and lagged_choice.own_panel)
lagged_targets = lagged.file("targets", EMPIRICS) if lagged_on_panel else []
LAGGED_RESULTS = ("parameters", "moments", "sensitivity", "tests", "histories")

step = lagged.step(
    "search",
    ESTIMATION_SETTINGS,
    folder=EMPIRICS,
    wildcards={"variant": lagged_smm.variants, "start": range(lagged_smm.starts)},
    seeded=True,
    minutes=10,
    mem_mb=1000,
)
lagged_searches = step.expand(lagged.file("searches/{variant}.{start}", EMPIRICS))

rule lagged_investment_search:
    input:
        targets=lagged_targets,
    output:
        **step.outputs("searches/{variant}.{start}"),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/lagged_investment/search.py"


step = lagged.step("inference", [*ESTIMATION_SETTINGS, "parameters"], folder=EMPIRICS, seeded=True, mem_mb=1000)

rule lagged_investment_inference:
    input:
        targets=lagged_targets,
        searches=lagged_searches,
    output:
        **step.outputs("estimates", *(f"smm_{name}" for name in LAGGED_RESULTS)),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/lagged_investment/inference.py"


step = lagged.step(
    "estimate_exhibits", ["parameters", "estimation"], folder=EMPIRICS, extra={"panel_targets": lagged_on_panel}
)
lagged_planted = any(variant.planted for variant in lagged_smm.variants.values())

rule lagged_investment_estimate_exhibits:
    input:
        **{name: lagged.file(f"smm_{name}", EMPIRICS) for name in LAGGED_RESULTS},
    output:
        **step.outputs(
            figures=["sensitivity", "search_paths"],
            tables=["table_3", "fit"] + ["planted_parameters"] * lagged_planted,
            findings=True,
            checks=True,
        ),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/lagged_investment/estimate_exhibits.py"

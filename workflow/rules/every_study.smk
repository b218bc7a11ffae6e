"""Rules that every study gets: ingestion of time series, scenarios, its scorecard and its target."""

from capdyn.files import file_hash


include: "likelihood.smk"


for plan in project.plans.values():
    for dataset in plan.series_datasets():
        step = plan.step(f"ingest_{dataset}", folder=EMPIRICS, dataset=dataset, script="ingest_series")

        rule:
            name: f"{plan.name}_{step.name}"
            input: unpack(step.inputs)
            output: series=plan.dataset(dataset)
            params: recipe=step.recipe
            log: step.log
            threads: 1
            resources: **step.resources
            conda: ENVIRONMENT
            script: "../../scripts/ingest_series.py"

    estimated = {name: scenario for name, scenario in plan.all_scenarios.items() if scenario.estimates}
    step = plan.step("scenario_estimates", scenarios=estimated, script="scenario_estimates")

    checkpoint:
        name: f"{plan.name}_{step.name}"
        localrule: True
        input: source=lambda job, plan=plan: f"results/{plan.name}/{plan.all_scenarios[job.scenario].estimates}.parquet"
        output: **step.outputs("estimates")
        params:
            recipe=step.recipe,
            fixed=lambda job, plan=plan: plan.all_scenarios[job.scenario].fixed_parameters,
        log: step.log
        threads: 1
        resources: **step.resources
        conda: ENVIRONMENT
        script: "../../scripts/scenario_estimates.py"

    for comparison in plan.side_by_side():
        step = plan.step(comparison.name, folder=comparison.folder, script="side_by_side", extra=comparison.recipe)

        rule:
            name: f"{plan.name}_{step.name}"
            input: solutions=[plan.file("solution", scenario) for scenario in comparison.scenarios]
            output: **step.outputs(figures=[comparison.name], tables=[f"{comparison.name}_values"])
            params: recipe=step.recipe
            log: step.log
            threads: 1
            resources: **step.resources
            conda: ENVIRONMENT
            script: "../../scripts/side_by_side.py"

    printed = plan.printed_results()
    step = plan.step("scorecard", folder=".", script="score_study", extra={"printed": printed and file_hash(printed)})

    rule:
        name: f"{plan.name}_{step.name}"
        input:
            scored=plan.published.findings,
            checked=plan.published.checks,
        output:
            **{
                f"{table}_{suffix}": f"results/{plan.name}/{table}.{suffix}"
                for table in ("scorecard", "accuracy")
                for suffix in ("parquet", "csv")
            },
        params: recipe=step.recipe
        log: step.log
        threads: 1
        resources: **step.resources
        conda: ENVIRONMENT
        script: "../../scripts/score_study.py"

    rule:
        name: plan.name
        input: plan.targets()

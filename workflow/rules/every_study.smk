"""Steps that every study gets: ingestion of time series, scenarios, its scorecard and its target."""

from capdyn.files import file_hash


include: "likelihood.smk"


for plan in project.plans.values():
    for dataset in plan.series_datasets():
        step = plan.step(f"ingest_{dataset}", folder=EMPIRICS, dataset=dataset, script="ingest_series")
        step.writes(series=plan.dataset(dataset))

    estimated = {name: scenario for name, scenario in plan.all_scenarios.items() if scenario.estimates}
    step = plan.step("scenario_estimates", scenarios=estimated, script="scenario_estimates")

    checkpoint:
        name: step.rule
        localrule: True
        input: source=lambda job, plan=plan: f"results/{plan.name}/{plan.all_scenarios[job.scenario].estimates}.parquet"
        output: **step.outputs("estimates")
        params:
            recipe=step.recipe,
            fixed=lambda job, plan=plan: plan.all_scenarios[job.scenario].fixed_parameters,
        log: step.log
        resources: **step.resources
        priority: 1000  # it takes no time, and decides what else is to run
        conda: ENVIRONMENT
        script: str(PROJECT / "scripts/scenario_estimates.py")

    for comparison in plan.side_by_side():
        step = plan.step(comparison.name, folder=comparison.folder, script="side_by_side", extra=comparison.recipe)
        step.reads(solutions=[plan.file("solution", scenario) for scenario in comparison.scenarios])
        step.writes(figures=[comparison.name], tables=[f"{comparison.name}_values"])

    printed = plan.printed_results()
    scored_on = {"printed": printed and file_hash(printed), "scenarios": list(plan.scenarios)}
    step = plan.step("scorecard", folder=".", script="score_study", extra=scored_on)
    step.reads(scored=plan.published.findings, checked=plan.published.checks)
    for table in ("scorecard", "claims", "accuracy"):
        step.writes(**{f"{table}_{kind}": f"results/{plan.name}/{table}.{kind}" for kind in ("parquet", "csv")})

    rule:
        name: plan.name
        input: plan.targets()

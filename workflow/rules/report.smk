"""The scorecard and accuracy table of all the studies, what moved, and the report."""

step = project.step("scorecard")
step.reads(
    scorecards=[f"results/{name}/scorecard.parquet" for name in project.plans],
    accuracy=[f"results/{name}/accuracy.parquet" for name in project.plans],
    tables=project.cards("tables/"),
)
step.writes("scorecard", scorecard_csv=report("results/scorecard.csv", category="Summary"))
step.writes("accuracy", accuracy_csv=report("results/accuracy.csv", category="Summary"))
step.writes("changes", changes_csv="results/changes.csv")

step = project.step("posterior", script="likelihood/gather")
step.reads(tables=[file for plan in estimated_plans for file in plan.likelihood.files("posterior")])
step.writes("posterior", posterior_csv=report("results/posterior.csv", category="Summary"))

step = project.step("report", rule="html_report", extra=report_outline(project))
step.reads("scorecard", "accuracy", "changes", "posterior", cards=project.cards())
step.reads(everything=[file for plan in project.plans.values() for file in plan.targets()])
step.writes(page="results/report/index.html")

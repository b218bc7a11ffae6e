"""The scorecard, claims and accuracy table of all the studies, what moved, and the report."""

of_studies = {
    key: [f"results/{name}/{table}.parquet" for name in project.plans]
    for key, table in {"scorecards": "scorecard", "claims": "claims", "accuracy": "accuracy"}.items()
}

step = project.step("scorecard")
step.reads(**of_studies, tables=project.cards("tables/"))
for table in ("scorecard", "claims", "accuracy"):
    step.writes(table, **{f"{table}_csv": report(f"results/{table}.csv", category="Summary")})
step.writes("changes", changes_csv="results/changes.csv")

step = project.step("posterior", script="likelihood/gather")
step.reads(tables=[file for plan in estimated_plans for file in plan.likelihood.files("posterior")])
step.writes("posterior", posterior_csv=report("results/posterior.csv", category="Summary"))

step = project.step("report", rule="html_report", extra=report_outline(project))
step.reads("changes", "posterior", **of_studies, cards=project.cards())
step.reads(everything=[file for plan in project.plans.values() for file in plan.targets()])
step.writes(page="results/report/index.html")
step.writes(others=[f"results/report/{name}.html" for name in (*project.plans, "scorecard", "accuracy", "data")])

step = project.step("report_pdf", extra=report_outline(project))  # only when asked for, since it needs LaTeX
step.reads(**of_studies, cards=project.cards())
step.writes(pdf="results/report/report.pdf")

"""The scorecard and accuracy table of all the studies, what moved, and the report."""


rule scorecard:
    input:
        scorecards=[f"results/{name}/scorecard.parquet" for name in project.plans],
        accuracy=[f"results/{name}/accuracy.parquet" for name in project.plans],
        tables=project.cards("tables/"),
    output:
        scorecard="results/scorecard.parquet",
        scorecard_csv=report("results/scorecard.csv", category="Summary"),
        accuracy="results/accuracy.parquet",
        accuracy_csv=report("results/accuracy.csv", category="Summary"),
        changes="results/changes.parquet",
        changes_csv="results/changes.csv",
    params: recipe=project.recipe("scorecard")
    log: "results/logs/scorecard.log"
    threads: 1
    resources: **cost()
    conda: ENVIRONMENT
    script: "../../scripts/scorecard.py"


rule posterior:
    input: tables=[file for plan in estimated_plans for file in plan.likelihood.files("posterior")]
    output:
        posterior="results/posterior.parquet",
        posterior_csv=report("results/posterior.csv", category="Summary"),
    params: recipe=project.recipe("likelihood/gather")
    log: "results/logs/posterior.log"
    threads: 1
    resources: **cost()
    conda: ENVIRONMENT
    script: "../../scripts/likelihood/gather.py"


localrules: posterior


rule html_report:
    input:
        scorecard="results/scorecard.parquet",
        accuracy="results/accuracy.parquet",
        changes="results/changes.parquet",
        posterior="results/posterior.parquet",
        cards=project.cards(),
        everything=[file for plan in project.plans.values() for file in plan.targets()],
    output: page="results/report/index.html"
    params: recipe=project.recipe("report", **report_outline(project))
    log: "results/logs/report.log"
    threads: 1
    resources: **cost()
    conda: ENVIRONMENT
    script: "../../scripts/report.py"

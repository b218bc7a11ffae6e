"""The statements' margins under every calibration -> the claims about the model, and their scorecard rows."""

from capdyn.data.artifacts import read_frame, read_metadata
from capdyn.studies.time_to_produce import claims
from capdyn.studies.time_to_produce.exhibits import statements
from capdyn.studies.time_to_produce.parameters import Parameters
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

GRIDS = ["section_c", "section_d"]

with Job(snakemake) as job:
    # Parameters that were estimated on a sample judge nothing.
    real = [
        path for path in job.input if path.endswith(".parquet") and read_metadata(path)["data"] != "sample"
    ]
    paths = dict(zip(job.recipe["scenarios"], job.paths("scenarios"), strict=True))
    scenarios = {name: read_frame(path)["margin"] for name, path in paths.items() if path in real}
    draws = next((read_frame(path) for path in job.paths("posterior") if path in real), None)
    evidence = claims.Evidence(scenarios, job.read("section_c"), job.read("section_d"), draws)

    job.add_claims(claims.of_the_model(evidence), GRIDS)
    job.add_findings(claims.findings(evidence, job.recipe["scenario"]), GRIDS)
    save_exhibit(job, "statements_by_calibration", statements.overview_table(evidence), GRIDS)
    for name, chart in statements.charts(evidence, job.settings("parameters", Parameters)).items():
        save_exhibit(job, name, chart, GRIDS)

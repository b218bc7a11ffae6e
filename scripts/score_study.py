"""One study's findings and checks -> its scorecard, claims and accuracy table."""

from pathlib import Path

from capdyn.reporting import claims
from capdyn.reporting.published import published_file, read_published
from capdyn.reporting.scorecard import DETAILS, accuracy_table, score
from capdyn.reporting.tables import write_csv
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    study = job.recipe["study"]
    scored, checked = (
        [
            (Path(path).parents[1].name, frame)
            for path, frame in zip(job.paths(name), job.read_all(name), strict=True)
        ]
        for name in ("scored", "checked")
    )
    printed = read_published(published_file(study)) if job.recipe["printed"] else []
    findings = [row | {"folder": folder} for folder, frame in scored for row in frame.to_dict("records")]
    judgements = [
        row | {"folder": folder} for folder, frame in scored for row in frame.attrs.get("judgements", [])
    ]
    tables = {
        "scorecard": score(study, printed, findings, job.recipe["scenarios"]),
        "claims": claims.verdicts(study, judgements),
        "accuracy": accuracy_table(study, checked),
    }
    for name, table in tables.items():
        job.write(f"{name}_parquet", table)
        write_csv(job.output[f"{name}_csv"], table.drop(columns=[*DETAILS, *claims.DETAILS], errors="ignore"))

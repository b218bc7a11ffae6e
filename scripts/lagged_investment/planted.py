"""The sample's files -> its rows lost, and the planted ratios beside those read back."""

from pathlib import Path

from capdyn.reporting.results import Check
from capdyn.studies.lagged_investment.empirics.recovery import compare, read_sample
from capdyn.studies.lagged_investment.exhibits.evidence import planted_table, rows_lost
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    planted = job.read("planted")
    years = int(planted["year"].min()), int(planted["year"].max())
    folders = {"Legacy CRSP, link table": job.input.sample, "CIZ, merged query": job.input.merged}
    read = {name: read_sample(Path(folder), years) for name, folder in folders.items()}
    comparisons = {name: compare(planted, data.rows) for name, data in read.items()}
    save_exhibit(job, "planted_ratios", planted_table(comparisons))
    if job.recipe["show_rows_lost"]:
        log = next(iter(read.values())).log
        save_exhibit(
            job, "sample_rows_lost", rows_lost(log.to_frame(), [], "Rows lost from the sample's WRDS files")
        )
    job.write_checks(
        Check(f"sample ({name}): {text}", table[column].max(skipna=False), limit)
        for name, table in comparisons.items()
        for column, text, limit in (
            ("largest_error", "largest error in a planted ratio", 1e-9),
            ("rows_astray", "rows wrongly kept or dropped", 0),
        )
    )

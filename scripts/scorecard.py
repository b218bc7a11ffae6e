"""All the studies' scores -> the joint scorecard, claims and accuracy table, and what moved."""

import json
from pathlib import Path

import pandas as pd

from capdyn.data.artifacts import read_frame, write_frame
from capdyn.reporting import claims
from capdyn.reporting.changes import moved, snapshot
from capdyn.reporting.scorecard import COLUMNS
from capdyn.reporting.tables import write_csv
from capdyn.workflow.job import Job

# No output of the rule, because Snakemake deletes those before the job starts.
PREVIOUS = Path("results/previous_run.parquet")

with Job(snakemake) as job:
    scorecard = pd.concat(job.read_all("scorecards"), ignore_index=True)[COLUMNS]
    now = snapshot(scorecard, [json.loads(Path(card).read_text("utf-8")) for card in job.paths("tables")])
    first_run = not PREVIOUS.exists()
    before = now[:0] if first_run else read_frame(PREVIOUS)
    changes = moved(before, now).reset_index(drop=True)
    changes.attrs["first_run"] = first_run
    gathered = {name: pd.concat(job.read_all(name), ignore_index=True) for name in ("claims", "accuracy")}
    gathered["claims"] = gathered["claims"][claims.COLUMNS]
    for name, table in {"scorecard": scorecard, "changes": changes, **gathered}.items():
        job.write(name, table)
        write_csv(job.output[f"{name}_csv"], table)
    write_frame(PREVIOUS, pd.concat([before[~before["study"].isin(now["study"])], now], ignore_index=True))

"""CRSP and Compustat -> one row for each firm and quarter."""

import pandas as pd

from capdyn.data.wrds.attrition import Attrition
from capdyn.studies.time_to_produce.empirics.panel import read_panel
from capdyn.studies.time_to_produce.settings import Panel
from capdyn.workflow.ingest import open_dataset
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    folder, sources = open_dataset(job)
    files, log = {need: folder / source.file for need, source in sources.items()}, Attrition()
    panel = read_panel(files, job.settings("panel", Panel), log)
    notices = [notice.removeprefix(f"{folder}/") for notice in log.notices]
    job.caveat(*(notice for notice in notices if "stop early" in notice))
    job.write("panel", panel)
    job.write("attrition", log.to_frame())
    job.write("notices", pd.DataFrame({"notice": notices}, dtype=str))

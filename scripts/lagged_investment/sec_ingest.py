"""The SEC's files -> a row for each firm and fiscal year. Apart from the regressions, since it is slow."""

import pandas as pd

from capdyn.data.sec.panel import read_annual
from capdyn.data.wrds.attrition import Attrition
from capdyn.workflow.ingest import open_dataset
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    folder, sources = open_dataset(job)
    files, log = [folder / source.file for source in sources.values()], Attrition()
    job.write("sec_accounts", read_annual(files, restated=job.setting("sec.restated"), attrition=log))
    job.write("sec_attrition", log.to_frame())
    notices = [notice.replace(f"{folder}/", "") for notice in log.notices]
    job.write("sec_notices", pd.DataFrame({"notice": notices}, dtype=str))

"""The accounts filed with the SEC -> Table 2's regressions and Figure 1 on later years, and the rows lost."""

import pandas as pd

from capdyn.data.wrds.attrition import Attrition
from capdyn.studies.lagged_investment.empirics.filings import ratios, regressions
from capdyn.studies.lagged_investment.exhibits import evidence, filings
from capdyn.studies.lagged_investment.settings import Sec
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    choice, log = job.settings("sec", Sec), Attrition(notices=list(job.read("sec_notices")["notice"]))
    rows = ratios(job.read("sec_accounts"), choice, log)
    samples = {"large": rows[rows["large"]], "all": rows}
    results = {name: regressions(sample) for name, sample in samples.items()}
    job.write("sec_firms", rows)
    job.write(
        "sec_regressions", pd.concat(results, names=["firms"]).reset_index("firms").reset_index(drop=True)
    )
    for name, sample in samples.items():
        table = filings.regression_table(results[name], sample, choice, f"{name} firms")
        save_exhibit(job, f"sec_{name}_firms", table)
    save_exhibit(job, "sec_scatter", filings.scatter(samples["large"]))
    steps = pd.concat([job.read("sec_attrition"), log.to_frame()], ignore_index=True)
    save_exhibit(
        job, "sec_rows_lost", evidence.rows_lost(steps, log.notices, "SEC filings: rows lost at each step")
    )

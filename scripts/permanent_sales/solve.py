"""Parameters -> the decision rule and what follows from it, or the reason that there is none."""

from dataclasses import replace

from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.solve import solution
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    solved = solution(job.settings("parameters", Parameters), job.setting("numerics.horizon"))
    job.write("solution", replace(solved, notes=(*job.basis().caveats, *solved.notes)).to_frame())

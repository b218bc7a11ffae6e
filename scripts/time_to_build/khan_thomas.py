"""The solutions of the nested Khan-Thomas economy -> its responses, and the comparison with Terry (2017)."""

from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build.exhibits import khan_thomas
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    linear, paper, extended = (
        Solution.from_frame(job.read(name)) for name in ("solution", "paper", "extended")
    )
    save_exhibit(job, "responses", khan_thomas.responses_figure(linear, extended))
    save_exhibit(job, "terry", khan_thomas.terry_table(paper, extended))
    job.write_checks(khan_thomas.terry_checks(paper))

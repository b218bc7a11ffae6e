"""The solutions of several scenarios -> one figure and one table."""

from capdyn.reporting.side_by_side import comparison_chart, comparison_table
from capdyn.solvers.solution import Solution
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    name, title = job.recipe["name"], job.recipe["title"]
    solutions = dict(
        zip(job.recipe["lines"], map(Solution.from_frame, job.read_all("solutions")), strict=True)
    )
    caption = "Our own comparison. Each is what `capdyn solve` gives for that scenario."
    save_exhibit(job, name, comparison_chart(solutions, job.recipe["headline"], title, caption))
    save_exhibit(job, f"{name}_values", comparison_table(solutions, f"{title}: values", caption))

"""The VAR's variants -> Figures 10 to 12 and a summary."""

from capdyn.studies.time_to_build.exhibits import robustness as exhibits
from capdyn.studies.time_to_build.settings import Robustness, Var
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

QUARTERLY = ["variants"]

with Job(snakemake) as job:
    settings, robustness = job.settings("var", Var), job.settings("robustness", Robustness)
    variants, ends = job.read("variants"), job.read("ends")
    save_exhibit(job, "figure_10", exhibits.figure_10(variants, settings), QUARTERLY)
    save_exhibit(job, "figure_11", exhibits.figure_11(variants, settings), QUARTERLY)
    save_exhibit(job, "figure_12", exhibits.figure_12(variants, ends, settings, robustness), QUARTERLY)
    save_exhibit(job, "early_var", exhibits.early_figure(variants, settings, robustness), QUARTERLY)
    save_exhibit(job, "var_robustness", exhibits.summary_table(variants, ends, robustness), QUARTERLY)
    save_exhibit(
        job, "monthly_var", exhibits.monthly_figure(job.read("monthly"), settings, robustness), ["monthly"]
    )
    job.add_findings(exhibits.quarterly_findings(variants, ends), QUARTERLY)
    job.add_findings(exhibits.monthly_findings(job.read("monthly")), ["monthly"])

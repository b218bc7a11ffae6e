"""capdyn: from raw data to the report. Settings are in config/; see docs/configuration.md."""

from snakemake.utils import min_version

min_version("9.10")


include: "workflow/rules/common.smk"


# Each study has one rule file, which declares its steps.
for study_name in project.plans:

    include: f"workflow/rules/{study_name}.smk"


include: "workflow/rules/every_study.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/steps.smk"


rule all:
    default_target: True
    input:
        "results/report/index.html",


onstart:
    stop_idle_scheduling()


onsuccess:
    logger.info(closing_lines(project))

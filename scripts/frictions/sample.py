"""The model at planted costs -> a tidy panel of firms."""

from pathlib import Path

from capdyn.files import write_text
from capdyn.studies.frictions.empirics.settings import Fitting
from capdyn.studies.frictions.parameters import Numerics, Parameters
from capdyn.studies.frictions.sample import sample_panel
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    model = job.settings("parameters", Parameters), job.settings("numerics", Numerics)
    panel = sample_panel(*model, job.settings("fit", Fitting), job.seed)
    write_text(Path(job.output.sample, "firm", "panel.csv"), panel.round(6).to_csv(index=False))

"""Meier (2016). All rule files share one namespace, so each study's plan has a name of its own."""

from capdyn.config.likelihood import FOLDER as LIKELIHOOD
from capdyn.studies.time_to_build.settings import CONJECTURE
from capdyn.workflow.steps import Published

build = project.plans["time_to_build"]


include: "time_to_build/empirics.smk"
include: "time_to_build/robustness.smk"
include: "time_to_build/model.smk"
include: "time_to_build/methods.smk"
include: "time_to_build/scenarios.smk"
include: "time_to_build/search.smk"
include: "time_to_build/likelihood.smk"

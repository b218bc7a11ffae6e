"""Meier (2016). All rule files share one namespace, so each study's plan has a name of its own."""

build = project.plans["time_to_build"]


include: "time_to_build/empirics.smk"
include: "time_to_build/robustness.smk"
include: "time_to_build/model.smk"
include: "time_to_build/methods.smk"
include: "time_to_build/scenarios.smk"

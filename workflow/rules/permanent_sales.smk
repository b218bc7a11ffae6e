"""Maccini, Moore and Schaller (2014)."""

sales = project.plans["permanent_sales"]


include: "permanent_sales/empirics.smk"
include: "permanent_sales/model.smk"

"""Eberly, Rebelo and Vincent."""

from capdyn.studies.lagged_investment import inputs as lagged_inputs
from capdyn.studies.lagged_investment.settings import ESTIMATION_SETTINGS

lagged = project.plans["lagged_investment"]
lagged_choice = lagged_inputs.choose(lagged.catalog, lagged.settings)


include: "lagged_investment/evidence.smk"
include: "lagged_investment/model.smk"
include: "lagged_investment/estimation.smk"

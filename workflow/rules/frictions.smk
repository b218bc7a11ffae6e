"""Every capital friction in one economy: each scenario, its checks, and what each friction does."""

frictions = project.plans["frictions"]


include: "frictions/fits.smk"


step = frictions.step("solve", ["parameters", "numerics", "simulation"], seeded=True, mem_mb=1500)
step.writes("solution", checks=True)

step = frictions.step(
    "accuracy",
    ["parameters", "numerics", "coarse", "forecast_rules", "baseline"],
    scenarios=frictions.scenarios,
    seeded=True,
    mem_mb=2000,
)
step.writes(checks=True)

step = frictions.step(
    "experiments",
    ["parameters", "numerics", "experiments"],
    scenarios=[frictions.baseline],
    seeded=True,
    mem_mb=1500,
    minutes=10,
)
step.writes("responses", "rates")

step = frictions.step("exhibits", ["parameters", "experiments", "fit.plants"], scenarios=[frictions.baseline])
step.reads("rates", "responses")
step.writes(tables=["economies"])
step.writes(figures=["investment_rates"], tables=["plant_moments", "steady_states"])
step.writes(figures=["productivity", "volatility", "permanent_subsidy"], tables=["impacts"])
step.writes(figures=["temporary_subsidy"], tables=["boom_and_slump"])

frictions_compared = [name for name in frictions.scenarios if frictions.settings.outside.get(name)]
step = frictions.step("outside", ["outside"], folder="outside", extra={"scenarios": frictions_compared})
step.reads(solutions=[frictions.file("solution", name) for name in frictions_compared])
step.writes(tables=["outside_results"], checks=True)

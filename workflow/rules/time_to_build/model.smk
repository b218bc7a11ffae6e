"""The model, for each scenario: steady state -> dynamics -> firm panel and solution -> exhibits."""

MODEL = ["parameters", "numerics"]
quarterly = [name for name in build.scenarios if build.setting("parameters.periods_per_year", name) == 4]
if build.baseline not in quarterly:
    stop("time_to_build.baseline: it is scored against quarterly data, so its periods_per_year must be 4.")
if build.setting("experiment.shock", build.baseline) != "matching":
    stop("time_to_build.baseline: it is scored against Figure 3, so its experiment.shock must be matching.")
# Our conjecture about the exponents is judged beside the baseline, unless it was removed or is the baseline.
conjectured = [CONJECTURE] if CONJECTURE in quarterly and CONJECTURE != build.baseline else []

step = build.step("steady_state", MODEL, mem_mb=1500, threads=4)
step.writes("steady_state")

step = build.step("dynamics", MODEL, mem_mb=2000, threads=4)
step.reads("steady_state")
step.writes("dynamics", "firm_jacobians", checks=True)

step = build.step("simulate", [*MODEL, "simulation", "experiment.shock"], seeded=True, mem_mb=1500)
step.reads("steady_state", "dynamics")
step.writes("solution", "summed_rates")

step = build.step("transition", MODEL, scenarios=[build.baseline], mem_mb=1500, threads=4)
step.reads("steady_state", "dynamics")
step.writes("nonlinear", checks=True)

# Any scenario's grids can be checked on request; the baseline's are in every run.
step = build.step("grid_doubling", MODEL, mem_mb=2000, minutes=10, threads=4)
step.published = Published()
step.reads("steady_state", "dynamics")
step.writes(checks=True)
build.published.checks.append(build.file("checks/grid_doubling", build.baseline))

scoring = {"extra": {"baseline": build.baseline}}
step = build.step("model_exhibits", ["parameters"], scenarios=quarterly, **scoring)
step.reads("dynamics", "solution", "summed_rates")
step.writes(figures=["figure_3", "figure_8"], tables=["table_4"])

step = build.step("history", ["parameters", "cycle"], scenarios=quarterly, **scoring)
step.reads(
    "dynamics",
    ratio=build.file("ratio_paper", EMPIRICS),
    quarterly=build.file("quarterly_paper", EMPIRICS),
    series=build.dataset("paper_vintage"),
)
step.writes("history", figures=["figure_4"], tables=["table_5"])

step = build.step("fixed_cost", MODEL, scenarios=[build.baseline, *conjectured], mem_mb=1500, **scoring)
step.reads("steady_state", "dynamics")
step.writes(figures=["figure_9"], findings=True)

step = build.step("baseline_exhibits", ["parameters", "cycle.quarterly_smoothing"], scenarios=[build.baseline])
step.reads("dynamics", "solution", "summed_rates", "nonlinear")
if conjectured:
    step.reads(
        **{f"conjectured_{name}": build.file(name, CONJECTURE) for name in ("dynamics", "solution", "summed_rates")}
    )
    step.writes(figures=["exponents"], tables=["exponents_evidence"])
step.writes(
    figures=["figure_2", "readings_investment", "readings_output", "transition", "productivity"],
    tables=["readings"],
    findings=True,
)

step = build.step("recessions", ["parameters", "backlog", "cycle"], scenarios=[build.baseline])
step.reads(
    "dynamics",
    quarterly=build.file("quarterly_paper", EMPIRICS),
    series=build.dataset("paper_vintage"),
)
if conjectured:
    step.reads(conjectured_dynamics=build.file("dynamics", CONJECTURE))
step.writes("falls", figures=["readings_recessions"], findings=True)

"""The VAR's robustness checks, and its shock against external ones."""

step = build.step("external_shocks", ["backlog", "var"], folder=EMPIRICS)
step.reads(productivity=build.dataset("productivity_shocks"), policy=build.dataset("policy_shocks"))
step.writes(tables=["table_3_productivity", "table_3_policy"], findings=True)

step = build.step("robustness", ["var", "robustness"], folder=EMPIRICS, seeded=True)
step.reads(quarterly=build.file("quarterly_paper", EMPIRICS))
step.writes("var_variants", "var_identified_set")

step = build.step("monthly_svar", ["backlog", "var", "robustness"], folder=EMPIRICS, seeded=True)
step.reads(series=build.dataset("monthly"))
step.writes("var_monthly")

step = build.step("robustness_exhibits", ["var", "robustness"], folder=EMPIRICS)
step.reads(
    variants=build.file("var_variants", EMPIRICS),
    ends=build.file("var_identified_set", EMPIRICS),
    monthly=build.file("var_monthly", EMPIRICS),
)
step.writes(figures=["figure_10", "figure_11", "figure_12", "early_var", "monthly_var"])
step.writes(tables=["var_robustness"], findings=True)

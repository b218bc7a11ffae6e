"""From the order books and the national accounts to time to build and the structural VAR."""

step = build.step("sample", folder="sample", seeded=True)
step.writes(sample=directory(build.sample_folder()))

VINTAGES = ["paper", "newest"]

step = build.step("matching", ["backlog", "cycle", "parameters.phi", "parameters.eta"], folder=EMPIRICS)
step.reads(orders=build.dataset("orders"))
step.writes("backlog", "backlog_readings", "matching_samples", "matching_process")

step = build.step("backlog_exhibits", ["backlog.timing", "cycle"], folder=EMPIRICS)
step.reads("backlog", "backlog_readings", "matching_samples")
step.reads(orders=build.dataset("orders"), durables=build.dataset("durables"))
step.writes(
    figures=["figure_1", "figure_6", "figure_7", "durables"], tables=["matching_process"], findings=True
)

by_vintage = {"folder": EMPIRICS, "wildcards": {"vintage": VINTAGES}, "seeded": True}
step = build.step("svar", ["backlog", "cycle", "var"], **by_vintage)
step.reads(series=build.dataset("{vintage}_vintage"))
step.writes(
    "ratio_{vintage}",
    "quarterly_{vintage}",
    "correlations_{vintage}",
    "var_responses_{vintage}",
    "var_shares_{vintage}",
    "var_share_paths_{vintage}",
    "var_shocks_{vintage}",
    "var_sensitivity_{vintage}",
)

step = build.step("readings", ["backlog", "cycle", "var", "robustness.early_end"], **by_vintage)
step.reads(series=build.dataset("{vintage}_vintage"))
step.writes("var_readings_{vintage}")

step = build.step("svar_exhibits", ["cycle", "var"], folder=EMPIRICS)
step.reads(
    **{
        name: [build.file(f"var_{name}_{vintage}", EMPIRICS) for vintage in VINTAGES]
        for name in ("responses", "shares", "readings")
    },
    correlations=build.file("correlations_paper", EMPIRICS),
    sensitivity=build.file("var_sensitivity_paper", EMPIRICS),
)
step.writes(figures=["figure_5"], tables=["correlations", "table_2", "backlog_sensitivity"], findings=True)
step.writes(
    figures=["readings_correlation", "readings_trough", "readings_share", "readings_early"],
    tables=["readings"],
)

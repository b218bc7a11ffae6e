"""Simulated moments: a job for each variant and start -> inference -> Table 3."""

lagged_smm = lagged.settings.estimation
lagged_on_panel = lagged_smm.targets == "panel" or (lagged_smm.targets == "auto" and lagged_choice.own_panel)
lagged_targets = lagged.file("targets", EMPIRICS) if lagged_on_panel else []
LAGGED_RESULTS = ("parameters", "moments", "sensitivity", "tests", "histories")

step = lagged.step(
    "search",
    ESTIMATION_SETTINGS,
    folder=EMPIRICS,
    wildcards={"variant": lagged_smm.variants, "start": range(lagged_smm.starts)},
    seeded=True,
    minutes=10,
    mem_mb=1000,
)
lagged_searches = step.expand(lagged.file("searches/{variant}.{start}", EMPIRICS))
step.reads(targets=lagged_targets)
step.writes("searches/{variant}.{start}")

step = lagged.step(
    "inference", [*ESTIMATION_SETTINGS, "parameters"], folder=EMPIRICS, seeded=True, mem_mb=1000
)
step.reads(targets=lagged_targets, searches=lagged_searches)
step.writes("estimates", *(f"smm_{name}" for name in LAGGED_RESULTS))

step = lagged.step(
    "estimate_exhibits",
    ["parameters", "estimation"],
    folder=EMPIRICS,
    extra={"panel_targets": lagged_on_panel},
)
lagged_planted = any(variant.planted for variant in lagged_smm.variants.values())
step.reads(**{name: lagged.file(f"smm_{name}", EMPIRICS) for name in LAGGED_RESULTS})
if lagged_on_panel:
    step.reads("window", "sizes")
step.writes(
    figures=["sensitivity", "search_paths"],
    tables=["table_3", "fit"] + ["planted_parameters"] * lagged_planted,
    findings=True,
    checks=True,
)

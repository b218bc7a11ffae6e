"""From the firms' files to Tables 1 and 2 and Figure 1; and the sample, which is read in every run."""

step = lagged.step("sample", ["panel.start", "panel.end"], folder="sample", seeded=True)
step.writes("planted")
step.writes(sample=directory(lagged.sample_folder()), merged=directory(lagged.sample_folder("merged")))

step = lagged.step(
    "ingest", ["panel", "wrds", "tidy"], folder=EMPIRICS, dataset="firms", mem_mb=2000, minutes=10
)
step.writes("firms", "window", "sizes", "attrition", "notices")

step = lagged.step(
    "measure", ["panel.draws", "panel.max_instrument_lag"], folder=EMPIRICS, seeded=True, mem_mb=1000
)
step.reads("firms", "window")
step.writes("moments", "targets", "regressions")

step = lagged.step(
    "evidence_exhibits", ["panel.draws"], folder=EMPIRICS, extra={"passed_over": lagged_choice.passed_over}
)
step.reads("firms", "window", "sizes", "attrition", "notices", "moments", "regressions")
step.reads(*["lag_by_reading"] * lagged.has_data("firms"))
step.writes(figures=["figure_1"], tables=["table_1", "table_2", "arellano_bond", "rows_lost"], findings=True)

if lagged.has_data("firms"):  # the sample's readings would say nothing
    step = lagged.step(
        "choices", ["panel", "wrds", "tidy"], folder=EMPIRICS, dataset="firms", mem_mb=2000, minutes=15
    )
    step.reads("firms")  # for its caveats
    step.writes("lag_by_reading", figures=["data_readings"])

# Without data, the table of rows lost above is already the sample's.
step = lagged.step("planted", folder=EMPIRICS, extra={"show_rows_lost": lagged.has_data("firms")})
step.reads(
    planted=lagged.file("planted", "sample"),
    sample=lagged.sample_folder(),
    merged=lagged.sample_folder("merged"),
)
step.writes(tables=["sample_rows_lost"] * lagged.has_data("firms") + ["planted_ratios"], checks=True)

# Ours, and not scored. No sample stands in, so without the SEC's files these rules do not exist.
if lagged.has_data("sec"):
    SEC_ARTIFACTS = ("sec_accounts", "sec_attrition", "sec_notices")
    step = lagged.step(
        "sec_ingest", ["sec.restated"], folder=EMPIRICS, dataset="sec", mem_mb=2000, minutes=30
    )
    step.writes(*SEC_ARTIFACTS)

    step = lagged.step("sec_exhibits", ["sec"], folder=EMPIRICS, mem_mb=1500)
    step.reads(*SEC_ARTIFACTS)
    step.writes(
        "sec_firms",
        "sec_regressions",
        figures=["sec_scatter"],
        tables=["sec_large_firms", "sec_all_firms", "sec_rows_lost"],
    )

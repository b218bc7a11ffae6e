"""From the firms' files to Tables 1 and 2 and Figure 1; and the sample, which is read in every run."""

step = lagged.step("sample", ["panel.start", "panel.end"], folder="sample", seeded=True)

rule lagged_investment_sample:
    output:
        **step.outputs("planted"),
        sample=directory(lagged.sample_folder()),
        merged=directory(lagged.sample_folder("merged")),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/lagged_investment/sample.py"


step = lagged.step("ingest", ["panel", "wrds", "tidy"], folder=EMPIRICS, dataset="firms", mem_mb=2000, minutes=10)

rule lagged_investment_ingest:
    input:
        unpack(step.inputs),
    output:
        **step.outputs("firms", "window", "sizes", "attrition", "notices"),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/lagged_investment/ingest.py"


step = lagged.step("measure", ["panel.draws", "panel.max_instrument_lag"], folder=EMPIRICS, seeded=True, mem_mb=1000)

rule lagged_investment_measure:
    input:
        **{name: lagged.file(name, EMPIRICS) for name in ("firms", "window")},
    output:
        **step.outputs("moments", "targets", "regressions"),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/lagged_investment/measure.py"


step = lagged.step(
    "evidence_exhibits", ["panel.draws"], folder=EMPIRICS, extra={"passed_over": lagged_choice.passed_over}
)

rule lagged_investment_evidence_exhibits:
    input:
        **{name: lagged.file(name, EMPIRICS) for name in ("firms", "window", "sizes", "attrition", "notices")},
        **{name: lagged.file(name, EMPIRICS) for name in ("moments", "regressions")},
        planted=lagged.file("planted", "sample"),
    output:
        **step.outputs(
            figures=["figure_1"], tables=["table_1", "table_2", "arellano_bond", "rows_lost"], findings=True
        ),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/lagged_investment/evidence_exhibits.py"


# Without data, the table of rows lost above is already the sample's.
step = lagged.step("planted", folder=EMPIRICS, extra={"show_rows_lost": lagged.has_data("firms")})

rule lagged_investment_planted:
    input:
        planted=lagged.file("planted", "sample"),
        sample=lagged.sample_folder(),
        merged=lagged.sample_folder("merged"),
    output:
        **step.outputs(tables=["sample_rows_lost"] * lagged.has_data("firms") + ["planted_ratios"], checks=True),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/lagged_investment/planted.py"


# Ours, and not scored. No sample stands in, so without the SEC's files these rules do not exist.
if lagged.has_data("sec"):
    SEC_ARTIFACTS = ("sec_accounts", "sec_attrition", "sec_notices")
    step = lagged.step("sec_ingest", ["sec.restated"], folder=EMPIRICS, dataset="sec", mem_mb=2000, minutes=30)

    rule lagged_investment_sec_ingest:
        output:
            **step.outputs(*SEC_ARTIFACTS),
        params: recipe=step.recipe
        log: step.log
        threads: 1
        resources: **step.resources
        conda: ENVIRONMENT
        script: "../../../scripts/lagged_investment/sec_ingest.py"

    step = lagged.step("sec_exhibits", ["sec"], folder=EMPIRICS, mem_mb=1500)

    rule lagged_investment_sec_exhibits:
        input:
            **{name: lagged.file(name, EMPIRICS) for name in SEC_ARTIFACTS},
        output:
            **step.outputs(
                "sec_firms",
                "sec_regressions",
                figures=["sec_scatter"],
                tables=["sec_large_firms", "sec_all_firms", "sec_rows_lost"],
            ),
        params: recipe=step.recipe
        log: step.log
        threads: 1
        resources: **step.resources
        conda: ENVIRONMENT
        script: "../../../scripts/lagged_investment/sec_exhibits.py"

"""From the raw series to the regimes, the cointegrating vector and the monetary VARs."""

step = sales.step("sample", folder="sample", seeded=True)

rule permanent_sales_sample:
    output: sample=directory(sales.sample_folder())
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/permanent_sales/sample.py"


step = sales.step("regimes", ["sample", "regimes.starts"], folder=EMPIRICS, seeded=True)

rule permanent_sales_regimes:
    input: series=sales.dataset("rates")
    output: **step.outputs("real_rate", "regimes")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/permanent_sales/regimes.py"


step = sales.step(
    "cointegration",
    ["sample", "regimes.starts", "cointegration", "parameters"],
    folder=EMPIRICS,
    wildcards={"measure": ["main", "finished_goods"]},
    seeded=True,
)

rule permanent_sales_cointegration:
    input: series=sales.dataset("{measure}")
    output:
        **step.outputs(
            "levels_{measure}",
            "variance_ratio_{measure}",
            "unit_roots_{measure}",
            "ranks_{measure}",
            "regressions_{measure}",
            "moments_{measure}",
            "calibration_{measure}",
        ),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/permanent_sales/cointegration.py"


step = sales.step("monetary", ["sample", "regimes.starts", "var"], folder=EMPIRICS, seeded=True)

rule permanent_sales_monetary:
    input: series=sales.dataset("monetary")
    output: **step.outputs("var_data", "var_responses", "reserves_market", "belief_responses")
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/permanent_sales/monetary.py"


step = sales.step(
    "evidence_exhibits", ["regimes.starts", "cointegration.leads_and_lags", "var", "parameters"], folder=EMPIRICS
)

rule permanent_sales_evidence_exhibits:
    input:
        **{name: sales.dataset(name) for name in ("accounts", "rates", "main")},
        **{
            name: sales.file(name, EMPIRICS)
            for name in ("real_rate", "regimes", "var_responses", "reserves_market", "belief_responses")
        },
        **{
            name: sales.file(f"{name}_main", EMPIRICS)
            for name in ("levels", "unit_roots", "ranks", "regressions", "moments", "calibration")
        },
        **{
            f"goods_{name}": sales.file(f"{name}_finished_goods", EMPIRICS)
            for name in ("levels", "unit_roots", "regressions", "moments")
        },
    output:
        **step.outputs(figures=["series", "real_rate"], tables=["regimes", "table_1", "johansen", "table_2"]),
        **step.outputs(figures=["leads_and_lags"], tables=["table_2_sensitivity", "table_3_estimated"]),
        **step.outputs(tables=["table_1_goods", "table_2_goods"]),
        **step.outputs(figures=["figure_7", "figure_8"], tables=["reserves_market"], findings=True),
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../../scripts/permanent_sales/evidence_exhibits.py"

"""From the raw series to the regimes, the cointegrating vector and the monetary VARs."""

step = sales.step("sample", folder="sample", seeded=True)
step.writes(sample=directory(sales.sample_folder()))

step = sales.step("regimes", ["sample", "regimes.starts"], folder=EMPIRICS, seeded=True)
step.reads(series=sales.dataset("rates"))
step.writes("real_rate", "regimes")

step = sales.step(
    "cointegration",
    ["sample", "regimes.starts", "cointegration", "parameters"],
    folder=EMPIRICS,
    wildcards={"measure": ["main", "finished_goods"]},
    seeded=True,
)
step.reads(series=sales.dataset("{measure}"))
step.writes(
    "levels_{measure}",
    "variance_ratio_{measure}",
    "unit_roots_{measure}",
    "ranks_{measure}",
    "regressions_{measure}",
    "moments_{measure}",
    "calibration_{measure}",
)

step = sales.step("monetary", ["sample", "regimes.starts", "var"], folder=EMPIRICS, seeded=True)
step.reads(series=sales.dataset("monetary"))
step.writes("var_data", "var_responses", "reserves_market", "belief_responses", "var_features")

step = sales.step("evidence_exhibits", ["regimes.starts", "var"], folder=EMPIRICS)
step.reads("real_rate", "regimes", **{name: sales.dataset(name) for name in ("accounts", "rates", "main")})
step.reads("var_data", "var_responses", "reserves_market", "belief_responses", "var_features")
for name in ("levels", "unit_roots", "ranks", "regressions", "moments"):
    step.reads(**{name: sales.file(f"{name}_main", EMPIRICS)})
    step.reads(**{f"goods_{name}": sales.file(f"{name}_finished_goods", EMPIRICS)})
step.writes(figures=["series", "real_rate"], tables=["regimes", "table_1", "johansen", "table_2"])
step.writes(figures=["leads_and_lags"], tables=["table_2_sensitivity", "table_3_estimated"])
step.writes(tables=["table_1_goods", "table_2_goods", "table_3_goods"])
step.writes(figures=["figure_7", "figure_8"], tables=["reserves_market"], findings=True)

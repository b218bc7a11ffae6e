"""What the estimated models say about matching shocks. The estimation itself is in ../likelihood.smk."""

if build.likelihood:
    build.likelihood.restore("firm_jacobians")

if build.likelihood and build.likelihood.block.frequency == "quarterly":  # as the VAR is
    step = build.likelihood.step("shares", extra={"coverage": build.setting("var.coverage")})
    step.reads(mode=build.likelihood.file("mode"), chains=build.likelihood.chains())
    step.writes("shares_{model}", "strength_{model}")

    step = build.step("share_exhibits", ["var.coverage"], folder=LIKELIHOOD)
    step.reads(
        shares=build.likelihood.files("shares"),
        strength=build.likelihood.files("strength"),
        var=build.file("var_share_paths_newest", EMPIRICS),
    )
    step.writes(figures=["matching_shares"], tables=["matching_shares_values", "matching_strength"])

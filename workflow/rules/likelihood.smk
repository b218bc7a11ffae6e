"""For each model of a study's `likelihood` block: the mode -> a job for each chain -> tables and figures."""

from capdyn.config.likelihood import DATASET, FOLDER

estimated_plans = [plan for plan in project.plans.values() if getattr(plan, "likelihood", None)]

for plan in estimated_plans:
    fits = plan.likelihood

    if plan.datasets[DATASET].sample == FOLDER:
        step = fits.sample_step()
        step.writes(sample=directory(plan.sample_folder(FOLDER)))

    step = fits.step(
        "likelihood_mode", ["sampler.starts", "sampler.proposal_draws"], script="likelihood/mode", minutes=30
    )
    step.writes("mode_{model}", "estimates_{model}")

    step = fits.step(
        "likelihood_chain",
        ["sampler.draws", "sampler.warm_up"],
        wildcards={"chain": range(fits.block.sampler.chains)},
        script="likelihood/chain",
        mem_mb=1000,
        minutes=30,
    )
    step.reads(mode=fits.file("mode"))
    step.writes("chains/chain_{model}.{chain}")

    step = fits.step(
        "likelihood_summary", ["models.{model}.description"], script="likelihood/summary", mem_mb=1000
    )
    step.reads(mode=fits.file("mode"), chains=fits.chains())
    step.writes(
        "posterior_{model}",
        "draws_{model}",
        "bands_{model}",
        "shocks_{model}",
        figures=["densities_{model}", "responses_{model}", "history_{model}"],
        tables=["parameters_{model}", "variance_shares_{model}"],
        checks=True,
    )

    if fits.parts:
        shared_out = {"models": [fits.block.compared], "wildcards": {"part": fits.parts}, "minutes": 60}
        step = fits.step("likelihood_scout", ["comparison"], script="likelihood/scout", **shared_out)
        step.reads(mode=fits.file("mode"))
        step.writes("parts/peaks_{model}.{part}")

        step = fits.step("likelihood_weigh", ["comparison"], script="likelihood/weigh", **shared_out)
        step.reads(peaks=fits.comparison_parts("peaks"))
        step.writes("parts/weighed_{model}.{part}")

        step = fits.step(
            "likelihood_comparison",
            ["comparison"],
            models=[fits.block.compared],
            script="likelihood/comparison",
        )
        step.reads(chains=fits.chains(), parts=fits.comparison_parts("weighed"))
        step.writes("marginals_{model}", figures=["odds_{model}"], tables=["comparison_{model}"], checks=True)

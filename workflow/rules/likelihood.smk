"""For each model of a study's `likelihood` block: the mode -> a job for each chain -> tables and figures."""

from capdyn.config.likelihood import DATASET, FOLDER

estimated_plans = [plan for plan in project.plans.values() if getattr(plan, "likelihood", None)]

for plan in estimated_plans:
    fits = plan.likelihood

    if plan.datasets[DATASET].sample == FOLDER:
        step = fits.sample_step()

        rule:
            name: f"{plan.name}_{step.name}"
            output: sample=directory(plan.sample_folder(FOLDER))
            params: recipe=step.recipe
            log: step.log
            threads: 1
            resources: **step.resources
            conda: ENVIRONMENT
            script: "../../scripts/likelihood/sample.py"

    step = fits.step(
        "likelihood_mode", ["sampler.starts", "sampler.proposal_draws"], script="likelihood/mode", minutes=30
    )

    rule:
        name: f"{plan.name}_{step.name}"
        input: unpack(step.inputs)
        output: **step.outputs("mode_{model}", "estimates_{model}")
        params: recipe=step.recipe
        log: step.log
        threads: 1
        resources: **step.resources
        conda: ENVIRONMENT
        script: "../../scripts/likelihood/mode.py"

    step = fits.step(
        "likelihood_chain",
        ["sampler.draws", "sampler.warm_up"],
        wildcards={"chain": range(fits.block.sampler.chains)},
        script="likelihood/chain",
        mem_mb=1000,
        minutes=30,
    )

    rule:
        name: f"{plan.name}_{step.name}"
        input:
            unpack(step.inputs),
            mode=fits.file("mode"),
        output: **step.outputs("chains/chain_{model}.{chain}")
        params: recipe=step.recipe
        log: step.log
        threads: 1
        resources: **step.resources
        conda: ENVIRONMENT
        script: "../../scripts/likelihood/chain.py"

    step = fits.step("likelihood_summary", ["models.{model}.description"], script="likelihood/summary", mem_mb=1000)

    rule:
        name: f"{plan.name}_{step.name}"
        input:
            unpack(step.inputs),
            mode=fits.file("mode"),
            chains=fits.chains(),
        output:
            **step.outputs(
                "posterior_{model}",
                "draws_{model}",
                "bands_{model}",
                "shocks_{model}",
                figures=["densities_{model}", "responses_{model}", "history_{model}"],
                tables=["parameters_{model}", "variance_shares_{model}"],
                checks=True,
            ),
        params: recipe=step.recipe
        log: step.log
        threads: 1
        resources: **step.resources
        conda: ENVIRONMENT
        script: "../../scripts/likelihood/summary.py"

    if fits.parts:
        shared_out = {"models": [fits.block.compared], "wildcards": {"part": fits.parts}, "minutes": 60}
        step = fits.step("likelihood_scout", ["comparison"], script="likelihood/scout", **shared_out)

        rule:
            name: f"{plan.name}_{step.name}"
            input:
                unpack(step.inputs),
                mode=fits.file("mode"),
            output: **step.outputs("parts/peaks_{model}.{part}")
            params: recipe=step.recipe
            log: step.log
            threads: 1
            resources: **step.resources
            conda: ENVIRONMENT
            script: "../../scripts/likelihood/scout.py"

        step = fits.step("likelihood_weigh", ["comparison"], script="likelihood/weigh", **shared_out)

        rule:
            name: f"{plan.name}_{step.name}"
            input:
                unpack(step.inputs),
                peaks=fits.comparison_parts("peaks"),
            output: **step.outputs("parts/weighed_{model}.{part}")
            params: recipe=step.recipe
            log: step.log
            threads: 1
            resources: **step.resources
            conda: ENVIRONMENT
            script: "../../scripts/likelihood/weigh.py"

        step = fits.step(
            "likelihood_comparison", ["comparison"], models=[fits.block.compared], script="likelihood/comparison"
        )

        rule:
            name: f"{plan.name}_{step.name}"
            input:
                unpack(step.inputs),
                chains=fits.chains(),
                parts=fits.comparison_parts("weighed"),
            output:
                **step.outputs(
                    "marginals_{model}", figures=["odds_{model}"], tables=["comparison_{model}"], checks=True
                ),
            params: recipe=step.recipe
            log: step.log
            threads: 1
            resources: **step.resources
            conda: ENVIRONMENT
            script: "../../scripts/likelihood/comparison.py"

"""The steps of a study's `likelihood` block, which run for each of its models."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from capdyn.codehash import code_hash, module_file
from capdyn.config.likelihood import DATASET, FOLDER, LikelihoodSettings
from capdyn.config.study import Study, StudySettings
from capdyn.errors import ConfigError
from capdyn.workflow.plan import Plan, module_of
from capdyn.workflow.steps import Step


def model_recipe(
    study: Study, settings: StudySettings, block: LikelihoodSettings, model: str
) -> dict[str, Any]:
    """All that one model depends on. What is estimated is left out, so a change in it reruns nothing."""
    problem, chosen = block.problem(model, f"{study.name}.likelihood"), block.models[model]
    scenario = chosen.scenario or settings.baseline
    values = settings.for_scenario(scenario).model_dump(mode="json")
    kept = {name: x for name, x in values["parameters"].items() if name not in problem.priors}
    plain = {key: values[key] for key in study.likelihood_sections}
    held = {name: kept[name] for name in settings.scenario(scenario).fixed_parameters if name in kept}
    return {
        "settings": plain | {"parameters": kept, "likelihood": problem.model_dump(mode="json")},
        "held": held | chosen.parameters,
    }


class LikelihoodPlan:
    def __init__(self, plan: Plan, block: LikelihoodSettings) -> None:
        self.plan, self.block, self.models = plan, block, list(block.models)
        if not (hook := module_file(module_of(plan.study, "likelihood"))):
            raise ConfigError(
                f"{plan.name}.likelihood: the study has no likelihood.py; see docs/estimation.md."
            )
        self._hook = code_hash(hook, hook.with_name("settings.py"))
        self.parts = range(min(block.comparison.jobs, len(block.comparison.cases)))
        self._stored = ""

    def restore(self, name: str) -> None:
        """Have every job pass this file of arrays, from the folder of its model's scenario, to the hook."""
        self._stored = name

    def file(self, name: str, model: str = "{model}") -> str:
        return self.plan.file(f"{name}_{model}", FOLDER)

    def files(self, name: str) -> list[str]:
        return [self.file(name, model) for model in self.models]

    def chains(self, model: str = "{model}") -> list[str]:
        return [self.file("chains/chain", f"{model}.{chain}") for chain in range(self.block.sampler.chains)]

    def comparison_parts(self, name: str) -> list[str]:
        return [self.file(f"parts/{name}", f"{self.block.compared}.{part}") for part in self.parts]

    def step(
        self,
        name: str,
        uses: Sequence[str] = (),
        *,
        models: Iterable[str] | None = None,
        wildcards: Mapping[str, Iterable[object]] | None = None,
        **more: Any,
    ) -> Step:
        """As `Plan.step`, in the folder `likelihood` and with the wildcard `model`.

        `uses` are keys of the block, which the script finds in `job.recipe["uses"]`.
        The step's inputs are the data, and the estimates of the model's
        scenario; its script calls `open_model(job)`.
        """
        plan = self.plan
        fanned = {"model": self.models if models is None else list(models), **(wildcards or {})}
        step = plan.step(name, folder=FOLDER, wildcards=fanned, seeded=True, **more)
        plain_recipe = step.recipe

        def recipe(job: Any) -> dict[str, Any]:
            chosen = {key: plan.setting(f"likelihood.{key.format(model=job.model)}") for key in uses}
            return plain_recipe(job) | self._recipe(job.model) | {"hook": self._hook, "uses": chosen}

        def inputs(job: Any) -> dict[str, str]:
            scenario, inherits = plan.settings.starting_scenario(self.block, job.model)
            files = {"series": plan.dataset(DATASET)}
            if inherits:
                files["estimates"] = plan.estimates_file(scenario)
            if self._stored:
                files["stored"] = plan.file(self._stored, scenario)
            return files

        step.recipe, step.inputs = recipe, inputs
        return step

    def sample_step(self) -> Step:
        models = [self._recipe(model) for model in self.models]
        extra = {"models": models, "planted": self.block.planted, "hook": self._hook}
        return self.plan.step(
            "likelihood_sample", folder="sample", seeded=True, script="likelihood/sample", extra=extra
        )

    def _recipe(self, model: str) -> dict[str, Any]:
        return model_recipe(self.plan.study, self.plan.settings, self.block, model)

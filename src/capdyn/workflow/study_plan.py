"""The plan of a study, which has scenarios and sweeps."""

from collections.abc import Callable

from capdyn.config.study import Study, StudySettings, likelihood_of
from capdyn.data.catalog import Catalog
from capdyn.workflow.likelihood_plan import LikelihoodPlan
from capdyn.workflow.plan import Plan, SideBySide


class StudyPlan(Plan):
    def __init__(
        self,
        study: Study,
        settings: StudySettings,
        catalog: Catalog,
        seed: int,
        await_estimates: Callable[[str, str], str],
    ) -> None:
        super().__init__(study, settings, catalog, seed)
        self.baseline, self.scenarios = settings.baseline, list(settings.scenarios)
        self.all_scenarios = settings.all_scenarios()
        self._await_estimates = await_estimates
        block = likelihood_of(settings)
        self.likelihood = LikelihoodPlan(self, block) if block and block.models else None

    def targets(self) -> list[str]:
        """With the estimates, since Snakemake takes a solution for current if its checkpoint has failed."""
        solutions = [self.file("solution", name) for name in self.all_scenarios]
        estimates = [
            self.file("estimates", name) for name, each in self.all_scenarios.items() if each.estimates
        ]
        return [*super().targets(), *solutions, *estimates]

    def unfolded_scenarios(self) -> dict[str, bool]:
        return {name: name == self.baseline for name in (self.baseline, *self.scenarios)}

    def side_by_side(self) -> list[SideBySide]:
        """The named scenarios beside the baseline, and each sweep beside its starting point."""

        def comparison(name: str, folder: str, title: str, lines: dict[str, str]) -> SideBySide:
            recipe = {"name": name, "title": title, "lines": list(lines.values())}
            return SideBySide(name, folder, list(lines), recipe | {"headline": self.study.headline})

        shown = [self.baseline, *(name for name in self.scenarios if self.all_scenarios[name].side_by_side)]
        lines = {name: name for name in shown}
        found = [comparison("scenarios", "side_by_side", "Scenarios", lines)] if len(lines) > 1 else []
        for name, sweep in self.settings.sweeps.items():
            start = sweep.scenario or self.baseline
            points = {point: about.description for point, about in self.settings.sweep_points(name).items()}
            title = f"Sweep over {sweep.parameter}"
            found.append(comparison(f"sweep_{name}", "sweeps", title, {start: start} | points))
        return found

    def estimates_file(self, scenario: str) -> str:
        return self._await_estimates(self.name, scenario)

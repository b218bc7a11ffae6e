"""What the scripts of a `LikelihoodPlan`'s steps share."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from capdyn.config.likelihood import Comparison
from capdyn.data.artifacts import read_arrays
from capdyn.estimation.chains import Chain
from capdyn.estimation.comparison import Cases
from capdyn.estimation.fit import Fit, Prepared
from capdyn.estimation.posterior import Posterior
from capdyn.estimation.study import StudyModel
from capdyn.workflow.job import Job


def study_model(
    study: str, recipe: Mapping[str, Any], inherited: Mapping[str, float] | None = None
) -> StudyModel:
    """The two modules that are loaded by name here are hashed by name, under the recipe's `hook`."""
    hook, settings = (import_module(f"capdyn.studies.{study}.{name}") for name in ("likelihood", "settings"))
    return StudyModel(settings.STUDY, hook, recipe["settings"], recipe["held"], inherited or {})


def open_model(job: Job) -> tuple[StudyModel, Posterior]:
    inherited = (
        job.read("estimates").set_index("parameter")["value"].to_dict() if job.has("estimates") else {}
    )
    model = study_model(job.recipe["study"], job.recipe, inherited)
    series = job.read_series("series")
    job.caveat(*model.caveats(series))
    if job.has("stored"):
        model.hook.restore(job.read_arrays("stored"))
    return model, model.posterior(model.data(series), [job.recipe["code"], job.recipe["hook"]])


def open_cases(job: Job, folder: Path | None = None) -> Cases:
    return Cases(*open_model(job), Comparison(**job.recipe["uses"]["comparison"]), job.seed, folder)


def share_of_cases(job: Job, cases: Cases) -> range:
    return range(int(job.wildcards.part), len(cases.how.cases), cases.how.jobs)


def read_prepared(job: Job, posterior: Posterior) -> Prepared:
    """From the input `mode`."""
    return Prepared.from_arrays(job.read_arrays("mode"), posterior.names)


def read_fit(job: Job, posterior: Posterior) -> Fit:
    """From the inputs `mode` and `chains`. Its notes become caveats of what the job writes."""
    chains = [Chain(**read_arrays(path)) for path in job.paths("chains")]
    fit = Fit(posterior, read_prepared(job, posterior).mode, chains)
    job.caveat(*fit.notes)
    return fit


@contextmanager
def progress_folder(output: str) -> Iterator[Path]:
    """Removed once the block succeeds. It is no output, since Snakemake deletes those of a killed job."""
    folder = Path(output).with_suffix(".progress")
    yield folder
    shutil.rmtree(folder, ignore_errors=True)

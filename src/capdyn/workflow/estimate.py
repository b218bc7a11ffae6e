"""One model of a study's `likelihood` block, with no workflow but with the workflow's numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from capdyn.cautions import gathered
from capdyn.codehash import code_hash
from capdyn.config.likelihood import DATASET, FOLDER
from capdyn.config.section import merge
from capdyn.config.study import Study, likelihood_of
from capdyn.data.artifacts import read_frame, read_metadata
from capdyn.data.catalog import scan
from capdyn.data.needs import select
from capdyn.data.provenance import Basis, combine
from capdyn.data.series import load_sources
from capdyn.errors import ConfigError, DataError
from capdyn.estimation.comparison import Cases
from capdyn.estimation.fit import Fit, prepare, sample
from capdyn.estimation.posterior import Folder
from capdyn.estimation.study import StudyModel, sample_series
from capdyn.studies.registry import General, find_study, load_config, study_names
from capdyn.workflow.likelihood_job import study_model
from capdyn.workflow.likelihood_plan import model_recipe
from capdyn.workflow.plan import Plan, module_of
from capdyn.workflow.project import CATALOG_CACHE, DEFAULT_DATA


@dataclass(frozen=True)
class Estimated:
    """`data` is `real`, `proxy` or `sample`. `comparison` has a row for each case, if it was asked for."""

    study: str
    model: str
    fit: Fit
    comparison: pd.DataFrame | None
    data: str
    notes: tuple[str, ...]


def estimate_study(
    study: str,
    model: str | None = None,
    changes: Mapping[str, Any] | None = None,
    config: Mapping[str, Any] | None = None,
    workspace: str | Path = ".",
    compare: bool = False,
    progress_folder: Folder = None,
) -> Estimated:
    """`capdyn estimate` as a function; the first of the study's models unless told else.

    Parameters
    ----------
    changes
        A parameter's name holds it at that value. A dotted key, such as `likelihood.end`, changes a setting.
    config, workspace
        As for `capdyn.solve`.
    """
    about, overrides = find_study(study), {**(config or {}), "studies": [study]}
    if "likelihood" not in about.settings.model_fields:
        able = [name for name in study_names() if "likelihood" in find_study(name).settings.model_fields]
        raise ConfigError(f"{study} has no likelihood block. These studies have: {', '.join(able)}.")
    settings = load_config(overrides, workspace).studies[study]
    held: dict[str, Any] = {}
    for key, value in (changes or {}).items():
        change = settings.override(key, value)
        held |= change.pop("parameters", {})
        overrides = merge(overrides, {study: change})
    loaded = load_config(overrides, workspace)
    settings, seed = loaded.studies[study], loaded.general.seed
    block = likelihood_of(settings)
    if block is None or not block.models:
        raise ConfigError(f"{study}.likelihood.models: there is none to estimate.")
    name = model or next(iter(block.models))
    block.problem(name, f"{study}.likelihood")
    if compare and not block.comparison.cases:
        raise ConfigError(f"{study}.likelihood.comparison: there is nothing to compare.")
    scenario, source = settings.starting_scenario(block, name)
    settings.for_scenario(scenario, {"parameters": held}, where=study)

    how, sampler = block.comparison, block.sampler
    with gathered() as notes:
        inherited, earlier = _inherited(Path(workspace, "results", study), source, about, settings, seed)
        chosen = study_model(study, model_recipe(about, settings, block, name), inherited).holding(held)
        series, basis = _series(chosen, settings, loaded.general, Path(workspace))
        posterior = chosen.posterior(chosen.data(series), code_hash(Path(chosen.hook.__file__)))
        mode, near = prepare(posterior, sampler.starts, sampler.proposal_draws, seed, None, progress_folder)
        chains = [
            sample(posterior, near, sampler.draws, sampler.warm_up, seed, number, progress_folder)
            for number in range(sampler.chains)
        ]
        fit, comparison = Fit(posterior, mode, chains), None
        fit.notes  # noqa: B018 (raises the warnings that are gathered here)
        if compare:
            cases, numbers = Cases(chosen, posterior, how, seed, progress_folder), range(len(how.cases))
            comparison = cases.table([cases.weigh(numbers, cases.scout(numbers, near))])
    basis = combine([basis, earlier, Basis(caveats=chosen.caveats(series))])
    return Estimated(study, name, fit, comparison, basis.data, (*basis.warnings, *notes))


def _inherited(
    results: Path, source: str | None, study: Study, settings: Any, seed: int
) -> tuple[dict[str, float], Basis]:
    if not source:
        return {}, Basis()
    if not (file := results / f"{source}.parquet").exists():
        hook = import_module(module_of(study, "likelihood"))
        if hasattr(hook, "earlier") and (found := hook.earlier(source, settings, seed)) is not None:
            return found, Basis()
        raise ConfigError(
            f"The model's scenario takes parameters from {file}. Make it with: capdyn run {file}"
        )
    about = read_metadata(file)
    return read_frame(file).set_index("parameter")["value"].to_dict(), Basis(about["data"], about["caveats"])


def _series(
    model: StudyModel, settings: Any, general: General, workspace: Path
) -> tuple[dict[str, pd.Series], Basis]:
    folder = workspace / Path(general.data_dir).expanduser()
    if not folder.is_dir() and Path(general.data_dir) != DEFAULT_DATA:
        raise ConfigError(f"data_dir: there is no folder '{folder}'.")
    cache = workspace / CATALOG_CACHE
    plan = Plan(model.study, settings, scan(folder, cache if cache.parent.is_dir() else None), general.seed)
    if plan.has_data(DATASET):
        return load_sources(folder, plan.selections[DATASET].sources), Basis(plan.data_label(DATASET))
    lacking = f"{folder} lacks {', '.join(need.split(' (')[0] for need in plan.selections[DATASET].missing)}."
    dataset = plan.datasets[DATASET]
    if general.require_real_data or dataset.sample is None:
        raise DataError(f"{lacking} `capdyn download` fetches the public data.")
    if dataset.sample != FOLDER:
        with TemporaryDirectory() as name:
            import_module(module_of(model.study, "sample")).write_sample(Path(name), general.seed)
            sources = select(dataset.needs, scan(Path(name))).sources
            return load_sources(Path(name), sources), Basis("sample", (lacking,))
    block = settings.likelihood
    models = [
        study_model(plan.name, model_recipe(model.study, settings, block, name)) for name in block.models
    ]
    return sample_series(models, block.planted, general.seed), Basis("sample", (lacking,))

"""Find the studies, and load the project's settings for them."""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from capdyn.config.section import Section, merge, nearest, validate
from capdyn.config.study import Study, StudySettings
from capdyn.config.yaml import read_yaml
from capdyn.errors import ConfigError
from capdyn.files import PACKAGE, PROJECT

COMPARISONS = "comparisons"


def study_names() -> list[str]:
    folder = PACKAGE / "studies"
    packages = [module.name for module in pkgutil.iter_modules([str(folder)]) if module.ispkg]
    return [name for name in packages if (PROJECT / "config" / "studies" / f"{name}.yaml").is_file()]


def find_study(name: str) -> Study:
    if name not in study_names():
        raise ConfigError(f"Unknown study '{name}'. {nearest(name, study_names())}")
    return import_module(f"capdyn.studies.{name}.settings").STUDY


class General(Section):
    """The settings of `config/config.yaml`."""

    config_version: Literal[1]
    data_dir: str
    require_real_data: bool
    seed: int = Field(ge=0)
    studies: list[str] | None

    @field_validator("data_dir", mode="before")
    @classmethod
    def _a_year_may_name_a_folder(cls, folder: Any) -> Any:
        return str(folder) if type(folder) is int else folder

    @field_validator("studies", mode="before")
    @classmethod
    def _one_study_needs_no_brackets(cls, studies: Any) -> Any:
        return [name.strip() for name in studies.split(",")] if isinstance(studies, str) else studies


@dataclass(frozen=True)
class Config:
    general: General
    studies: dict[str, StudySettings]
    comparisons: Any  # not yet checked: their settings belong to a package above the studies


def load_config(overrides: Mapping[str, Any] | None = None, workspace: str | Path | None = ".") -> Config:
    """Layer the shipped defaults, the files in `workspace/config/` and `overrides`, and check them all."""
    names = study_names()
    folders = [PROJECT / "config"]
    if workspace is not None and Path(workspace, "config").resolve() != folders[0]:
        folders.append(Path(workspace, "config"))
    general_files = [_read_if_present(folder / "config.yaml") for folder in folders]
    values: dict[str, Any] = {}
    for layer in [*general_files, overrides or {}]:
        values = merge(values, layer)
    known = [*General.model_fields, *names, COMPARISONS]
    for key in values:
        if key not in known:
            raise ConfigError(f"{key}: unknown key. {nearest(key, known)}")
    for file in (file for folder in folders[1:] for file in sorted(folder.glob("studies/*.y*ml"))):
        if file.name not in (valid := [f"{name}.yaml" for name in names]):
            raise ConfigError(f"{file}: no study reads this file. {nearest(file.name, valid)}")
    general = validate(General, {key: value for key, value in values.items() if key in General.model_fields})

    def section(name: str, file: str) -> Any:
        layers = [{name: _read_if_present(folder / file)} for folder in folders]
        layers += [
            {name: layer[name]} for layer in (*general_files, overrides or {}) if layer.get(name) is not None
        ]
        return reduce(merge, layers)[name]

    studies = {}
    for study in sorted(map(find_study, general.studies or names), key=lambda study: study.position):
        studies[study.name] = validate(
            study.settings, section(study.name, f"studies/{study.name}.yaml"), study.name
        )
        studies[study.name].check_scenarios(study)
    return Config(general, studies, section(COMPARISONS, "comparisons.yaml"))


def default_settings(study: str, scenario: str | None = None) -> Any:
    """A study's settings as shipped, for a scenario (the baseline if omitted), without its estimates."""
    settings = load_config({"studies": [study]}, workspace=None).studies[study]
    return settings.for_scenario(scenario or settings.baseline)


def _read_if_present(path: Path) -> dict[str, Any]:
    return read_yaml(path) if path.exists() else {}

"""The base of every group of settings, and validation that speaks in the config's own terms."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Any, Self, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, field_validator

from capdyn.errors import ConfigError


class Section(BaseModel):
    """Immutable settings. Classes hold types and bounds; default values live in `config/`."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _booleans_are_not_numbers(cls, value: Any, info: ValidationInfo) -> Any:
        annotation = cls.model_fields[info.field_name or ""].annotation
        if isinstance(value, bool) and annotation in (int, float):
            raise ValueError("should be a number")
        return value

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some values changed; nested sections take a dict of changes."""
        return validate(type(self), merge(self.model_dump(), changes))


SectionType = TypeVar("SectionType", bound=BaseModel)


def merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both_nest = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = merge(merged[key], value) if both_nest else value
    return merged


def nearest(name: object, choices: Iterable[str]) -> str:
    """A sentence that offers the valid name closest to `name`."""
    names = list(choices)
    if not names:
        return "Nothing is allowed here."
    best = difflib.get_close_matches(str(name).lower(), names, n=1, cutoff=0)[0]
    return f"Did you mean '{best}'? Valid: {', '.join(names)}."


def validate(model: type[SectionType], values: Any, where: str = "") -> SectionType:
    """Build `model` from `values`, or raise a `ConfigError` with a line for each problem."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        lines = [_explain(model, problem, where) for problem in error.errors()]
        raise ConfigError("\n".join(dict.fromkeys(lines))) from None


def _explain(model: type[BaseModel], problem: Any, where: str) -> str:
    location = problem["loc"]
    key = ".".join(str(part) for part in (where, *location) if part not in ("", "[key]")) or "settings"
    if problem["type"] == "extra_forbidden":
        return f"{key}: unknown key. {nearest(location[-1], _keys_at(model, location[:-1]))}"
    if problem["type"] == "missing":
        return f"{key}: this setting is required."
    if problem["type"] in ("model_type", "dict_type"):
        return f"{key}: should be a group of 'name: value' lines, not {problem['input']!r}."
    if problem["type"] == "string_pattern_mismatch" and location[-1] == "[key]":
        return f"{key}: a name should hold only letters, digits and underscores."
    reason = problem["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    if isinstance(problem["input"], Mapping):
        return f"{key}: {reason}."
    return f"{key}: {reason} (got {problem['input']!r})."


def _keys_at(model: type[BaseModel], location: tuple[Any, ...]) -> list[str]:
    for part in location:
        if part in model.model_fields:
            model = _section_in(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)

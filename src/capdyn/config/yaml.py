"""YAML 1.2, in which `1e-6` is a number and a repeated key is an error."""

import codecs
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from capdyn.errors import ConfigError


def parse_yaml(source: str | bytes, where: str) -> Any:
    try:
        return YAML(typ="safe", pure=True).load(source)
    except (YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{where}, line {mark.line + 1}" if mark else where
        cause = getattr(error, "problem", None) or " ".join(str(error).split())
        raise ConfigError(f"{place}: not valid YAML: {cause}.") from None


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}.") from None
    values = parse_yaml(_decoded(content), str(path))
    if values is not None and not isinstance(values, dict):
        raise ConfigError(f"{path}: should hold 'name: value' lines.")
    return values or {}


def _decoded(content: bytes) -> str:
    """Editors on Windows save in UTF-16 or a code page, where accents are mostly in comments."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")

"""YAML 1.2, in which `1e-6` is a number and a repeated key is an error."""

import codecs
import hashlib
import marshal
from contextlib import suppress
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from capdyn.errors import ConfigError
from capdyn.files import PROJECT, atomic_path


def parse_yaml(source: str | bytes, where: str) -> Any:
    from ruamel.yaml import YAML, YAMLError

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
    values = (_remembered if path.is_relative_to(PROJECT / "config") else _parsed)(content, path)
    if values is not None and not isinstance(values, dict):
        raise ConfigError(f"{path}: should hold 'name: value' lines.")
    return values or {}


def _parsed(content: bytes, path: Path) -> Any:
    return parse_yaml(_decoded(content), str(path))


def _remembered(content: bytes, path: Path) -> Any:
    """Every command reads the shipped files, and parsing them takes longer than a small model's solve."""
    file = user_cache_path("capdyn") / f"yaml-{marshal.version}" / hashlib.sha256(content).hexdigest()
    with suppress(OSError, EOFError, ValueError, TypeError):
        return marshal.loads(file.read_bytes())
    values = _parsed(content, path)
    with suppress(OSError, ValueError), atomic_path(file) as scratch:  # a date cannot be kept this way
        scratch.write_bytes(marshal.dumps(values))
    return values


def _decoded(content: bytes) -> str:
    """Editors on Windows save in UTF-16 or a code page, where accents are mostly in comments."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")

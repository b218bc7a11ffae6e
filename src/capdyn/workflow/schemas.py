"""The settings' rules as JSON Schema, for editors. `make schemas` rewrites `workflow/schemas/`."""

import json
from typing import Any

from capdyn.comparisons.settings import SECTION
from capdyn.files import PROJECT, write_text
from capdyn.studies.registry import General, find_study, study_names

FOLDER = PROJECT / "workflow" / "schemas"


def schemas() -> dict[str, Any]:
    """By file name. No key is required, since whatever a file leaves out keeps its default."""
    classes: dict[str, Any] = {"config": General, SECTION.name: SECTION.settings}
    classes |= {name: find_study(name).settings for name in study_names()}
    files = {f"{name}.schema.json": settings.model_json_schema() for name, settings in classes.items()}
    files["config.schema.json"]["properties"] |= {
        name: {"$ref": f"{name}.schema.json"} for name in list(classes)[1:]
    }
    return {name: _loosened(schema) for name, schema in files.items()}


def _loosened(node: Any) -> Any:
    if not isinstance(node, dict):
        return node
    noise = {"required": list, "title": str}
    return {key: _loosened(value) for key, value in node.items() if type(value) is not noise.get(key)}


if __name__ == "__main__":
    for file, schema in schemas().items():
        write_text(FOLDER / file, json.dumps(schema, indent=1) + "\n")

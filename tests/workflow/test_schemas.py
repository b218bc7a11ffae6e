import json

import jsonschema
import pytest

from capdyn.config.yaml import read_yaml
from capdyn.files import PROJECT
from capdyn.studies.registry import study_names
from capdyn.workflow.schemas import FOLDER, schemas


def test_the_stored_schemas_are_current():
    stored = {file.name: json.loads(file.read_text()) for file in FOLDER.iterdir()}
    assert stored == schemas(), "run: make schemas"


@pytest.mark.parametrize("study", study_names())
def test_a_schema_takes_the_defaults_and_no_unknown_parameter(study):
    schema = schemas()[f"{study}.schema.json"]
    jsonschema.validate(read_yaml(PROJECT / f"config/studies/{study}.yaml"), schema)
    with pytest.raises(jsonschema.ValidationError, match="nonsense"):
        jsonschema.validate({"parameters": {"nonsense": 1}}, schema)

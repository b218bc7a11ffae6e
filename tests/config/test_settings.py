import pytest

from capdyn.config.yaml import read_yaml
from capdyn.errors import ConfigError
from capdyn.files import PROJECT
from capdyn.studies.registry import load_config, study_names


def load(workspace=None, **study):
    config = load_config({"studies": ["time_to_build"], "time_to_build": study}, workspace)
    return config.studies["time_to_build"]


def test_the_shipped_settings_and_the_quick_ones_are_valid():
    assert set(load_config(read_yaml(PROJECT / "config/quick.yaml"), None).studies) == set(study_names())


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"parameters": {"betta": 0.9}}, "time_to_build.parameters.betta: unknown key. Did you mean 'beta'"),
        ({"numeric": {}}, "Did you mean 'numerics'"),
        ({"parameters": {"beta": 1.2}}, r"parameters.beta: should be less than 1 \(got 1.2\)"),
        ({"parameters": {"beta": True}}, "parameters.beta: should be a number"),
        ({"parameters": {"beta": float("nan")}}, "parameters.beta"),
        ({"parameters": {"alpha": 0.6}}, r"alpha \+ nu"),
        ({"parameters": 3}, "should be a group"),
        ({"var": {"start": "1968"}}, "var.start: should be a quarter"),
        ({"var": {"start": "2020Q1"}}, "must come before"),
        ({"baseline": "publish"}, "Did you mean 'published'"),
        ({"scenarios": {"a": {"parameters": {"xibar": 1}}}}, "scenarios.a.parameters.xibar: .* 'xi_bar'"),
        ({"scenarios": {"a": {"paramters": {}}}}, "scenarios.a.paramters: .* 'parameters'"),
        ({"scenarios": {"a": {"beta": 0.9}}}, "scenarios.a.beta: .*under 'parameters'"),
        ({"scenarios": {"a": {"parameters": 3}}}, "scenarios.a.parameters: should be a group"),
        ({"scenarios": {"a": {"var": {"lags": 2}}}}, "scenarios.a.var: a scenario cannot change"),
        ({"scenarios": {"../up": {}}}, "letters, digits"),
        ({"scenarios": {"empirics": {}}}, "already in use"),
        ({"sweeps": {"s": {"parameter": "detla", "values": [0.1]}}}, "sweeps.s: .* 'delta'"),
        ({"sweeps": {"s": {"parameter": "delta", "values": [2]}}}, "sweeps.s.parameters.delta"),
        ({"sweeps": {"s": {"parameter": "delta", "values": [0.1, 0.1]}}}, "listed twice"),
    ],
)
def test_a_mistake_is_named(study, message):
    with pytest.raises(ConfigError, match=message):
        load(**study)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"datadir": "x"}, "'data_dir'"),
        ({"studies": "time_to_biuld"}, "'time_to_build'"),
        ({"seed": -1}, "seed"),
    ],
)
def test_a_general_mistake_is_named(overrides, message):
    with pytest.raises(ConfigError, match=message):
        load_config(overrides, None)


def test_scenarios_and_sweeps_change_only_what_they_name():
    settings = load(
        scenarios={"patient": {"parameters": {"beta": 0.995}}, "estimated": None},
        sweeps={"resale": {"parameter": "resale_price", "values": [0.7, 0.9], "scenario": "patient"}},
    )
    assert "estimated" not in settings.scenarios
    expected = settings.parameters.replace(beta=0.995, resale_price=0.7)
    assert settings.for_scenario("resale_0.7").parameters == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_workspace_lies_between_the_defaults_and_the_command_line(tmp_path, encoding):
    file = tmp_path / "config/studies/time_to_build.yaml"
    file.parent.mkdir(parents=True)
    file.write_text("parameters: {beta: 0.9, xi_bar: 1e-3}  # é", encoding=encoding)
    parameters = load(tmp_path, parameters={"beta": 0.8}).parameters
    assert (parameters.beta, parameters.xi_bar, parameters.nu) == (0.8, 0.001, 0.58)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("config.yaml", "seed: 1\nseed: 2", "config.yaml, line 2: .*duplicate"),
        ("config.yaml", "seed: [1", "not valid YAML"),
        ("config.yaml", "- 1", "should hold"),
        ("studies/time_to_bild.yaml", "", "Did you mean 'time_to_build.yaml'"),
    ],
)
def test_a_bad_file_is_named(tmp_path, name, text, message):
    (tmp_path / "config/studies").mkdir(parents=True)
    (tmp_path / "config" / name).write_text(text)
    with pytest.raises(ConfigError, match=message):
        load(tmp_path)

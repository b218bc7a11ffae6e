from datetime import date

import pytest

from capdyn.config.yaml import read_yaml


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_settings_as_editors_save_them(tmp_path, encoding):
    (tmp_path / "a.yaml").write_bytes("# coût\r\ndata_dir: données\r\n".encode(encoding))
    assert read_yaml(tmp_path / "a.yaml") == {"data_dir": "données"}


def test_a_shipped_file_is_remembered_by_its_contents(tmp_path, monkeypatch):
    monkeypatch.setattr("capdyn.config.yaml.PROJECT", tmp_path)
    monkeypatch.setattr("capdyn.config.yaml.user_cache_path", lambda name: tmp_path / "cache")
    (file := tmp_path / "config/study.yaml").parent.mkdir()
    for text, value in (("1e-6", 1e-6), ("2e-6", 2e-6), ("2020-01-01", date(2020, 1, 1))):
        file.write_text(f"value: {text}")
        assert read_yaml(file) == read_yaml(file) == {"value": value}
    stored = list(tmp_path.glob("cache/*/*"))
    assert len(stored) == 2
    for entry in stored:
        entry.write_bytes(b"")
    file.write_text("value: 1e-6")
    assert read_yaml(file) == {"value": 1e-6}

import pytest

from capdyn.config.yaml import read_yaml


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_settings_as_editors_save_them(tmp_path, encoding):
    (tmp_path / "a.yaml").write_bytes("# coût\r\ndata_dir: données\r\n".encode(encoding))
    assert read_yaml(tmp_path / "a.yaml") == {"data_dir": "données"}

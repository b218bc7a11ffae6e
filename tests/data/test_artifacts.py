import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays

from capdyn.data import artifacts
from capdyn.errors import DataError
from capdyn.files import atomic_path


@pytest.mark.parametrize("frequency", ["M", "Q", "Y"])
def test_a_dated_frame_comes_back_with_its_metadata(tmp_path, frequency):
    frame = pd.DataFrame(
        {"x": [1.0, np.nan]}, pd.period_range("1968", periods=2, freq=frequency, name="date")
    )
    artifacts.write_frame(tmp_path / "a.parquet", frame, {"seed": 3})
    pd.testing.assert_frame_equal(artifacts.read_frame(tmp_path / "a.parquet"), frame)
    assert artifacts.read_metadata(tmp_path / "a.parquet").items() >= {"seed": 3, "format_version": 1}.items()


@given(arrays(float, array_shapes(min_dims=1, max_dims=3, min_side=0)))
def test_arrays_come_back_exactly(tmp_path, values):
    artifacts.write_arrays(tmp_path / "a.parquet", {"values": values, "count": 7, "flags": [True, False]})
    stored = artifacts.read_arrays(tmp_path / "a.parquet")
    np.testing.assert_array_equal(stored["values"], values, strict=True)
    assert (stored["count"], type(stored["count"]), stored["flags"].dtype) == (7, int, bool)


def test_a_cut_or_newer_artifact_is_refused(tmp_path, monkeypatch):
    file = tmp_path / "a.parquet"
    with monkeypatch.context() as patch:
        patch.setattr(artifacts, "FORMAT_VERSION", 99)
        artifacts.write_frame(file, pd.DataFrame({"x": [1]}))
    with pytest.raises(DataError, match="newer capdyn"):
        artifacts.read_frame(file)
    file.write_bytes(file.read_bytes()[:50])
    with pytest.raises(DataError, match=r"a\.parquet: cannot be read"):
        artifacts.read_frame(file)


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    file = tmp_path / "a.txt"
    file.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(file) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]

from textwrap import dedent

import pytest


@pytest.fixture
def save(tmp_path):
    """Write an indented block of text as a file."""

    def write(text, name="extract.csv"):
        path = tmp_path / name
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write

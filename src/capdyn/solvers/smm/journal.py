"""The evaluations of a search, kept in a progress file so that an interrupted one can carry on.

The file is JSON lines: a hash of the problem, then one evaluation a line with its checksum. Python prints
floats exactly, so a replayed search takes the very same steps.
"""

import hashlib
import json
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, Self

import numpy as np

from capdyn.files import write_text


class Journal:
    """Remembers `function` by its argument; use as a context manager. With no `path` nothing is written."""

    def __init__(
        self, function: Callable[[np.ndarray], np.ndarray], key: Any, path: str | Path | None = None
    ) -> None:
        self._function, self._path = function, None if path is None else Path(path)
        digest = hashlib.sha256(json.dumps(key, sort_keys=True).encode()).hexdigest()
        self._header = json.dumps({"capdyn_smm_progress": 1, "problem": digest}) + "\n"
        self._known: dict[tuple[float, ...], np.ndarray] = {}
        self._stream: IO[str] | None = None
        self.resumed = 0

    def __enter__(self) -> Self:
        if self._path is not None:
            self._known = self._read(self._path)
            if not self._still_true():
                self._known = {}
            self.resumed = len(self._known)
            write_text(self._path, "".join([self._header, *(_line(*row) for row in self._known.items())]))
            self._stream = self._path.open("a", encoding="utf-8", newline="\n", buffering=1)
        return self

    def __exit__(self, *error: object) -> None:
        if self._stream is not None:
            self._stream.close()

    def evaluate(self, point: np.ndarray) -> np.ndarray:
        where = tuple(point.tolist())
        if where not in self._known:
            self._known[where] = self._function(point)
            if self._stream is not None:
                self._stream.write(_line(where, self._known[where]))
        return self._known[where]

    def _read(self, path: Path) -> dict[tuple[float, ...], np.ndarray]:
        """The evaluations up to the first damaged line, which is what a killed job leaves."""
        lines = path.read_text(encoding="utf-8", errors="replace").splitlines(True) if path.exists() else []
        known = {}
        for line in lines[1:] if lines[:1] == [self._header] else []:
            try:
                point, values, _ = json.loads(line)
                where, values = tuple(point), np.array(values, dtype=float)
            except (ValueError, TypeError):
                break
            if line != _line(where, values):
                break
            known[where] = values
        return known

    def _still_true(self) -> bool:
        """Repeat the last evaluation that succeeded, in case the function changed and the key did not."""
        for where, values in reversed(self._known.items()):
            if np.isfinite(values).all():
                return np.array_equal(self._function(np.array(where)), values)
        return False


def _line(where: tuple[float, ...], values: np.ndarray) -> str:
    row = [where, values.tolist()]
    return json.dumps([*row, zlib.crc32(json.dumps(row).encode())]) + "\n"

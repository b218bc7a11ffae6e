"""The files behind the documented results: where copies are kept, and how a run's data compare with them."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from capdyn.data.source import Source


@dataclass(frozen=True)
class Pin:
    file: str  # relative to the data folder
    repository: str
    commit: str
    path: str
    sha256: str  # of the download
    ends: str  # the last month of its data
    studies: tuple[str, ...]  # those whose documented results rest on it, extras aside
    extract: str = ""  # the function in extracts.py that makes `file` from the download
    extract_sha256: str = ""

    @property
    def kept_sha256(self) -> str:
        return self.extract_sha256 or self.sha256

    @property
    def original(self) -> str:
        """Where a copy of the download can be put by hand. A scan passes over hidden folders."""
        return f".originals/{Path(self.path).name}" if self.extract else self.file

    @property
    def routes(self) -> tuple[tuple[str, str], ...]:
        """Hosts and paths: the repository, a cache of it, and an archive that finds files by checksum."""
        path = quote(self.path)
        return (
            ("github", f"/{self.repository}/{self.commit}/{path}"),
            ("jsdelivr", f"/gh/{self.repository}@{self.commit}/{path}"),
            ("software_heritage", f"/api/1/content/sha256:{self.sha256}/raw/"),
        )


_TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
PINS = {file: Pin(file, **keys | {"studies": tuple(keys["studies"])}) for file, keys in _TABLE.items()}


def departures(study: str, sources: Iterable[Source]) -> tuple[list[str], list[str]]:
    """By checksum: the files that a study uses and its documented results do not, and the reverse."""
    used = {source.sha256: source.file for source in sources}
    documented = {pin.kept_sha256: pin.file for pin in PINS.values() if study in pin.studies}
    return (
        sorted(file for digest, file in used.items() if digest not in documented),
        sorted(file for digest, file in documented.items() if digest not in used),
    )

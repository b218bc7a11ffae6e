"""Write constraints.txt: the present pins, with older versions allowed where a system has no wheel.

A requirement cannot ask for the version of glibc. Such packages therefore get a range, from which
`pip install --prefer-binary` takes the newest wheel: on a recent system, the top of the range.
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from packaging.requirements import Requirement
from packaging.version import Version

CONSTRAINTS = Path("constraints.txt")
OLDER_SYSTEMS = ("x86_64-apple-darwin", "x86_64-manylinux_2_17")
PYTHONS = ("3.11", "3.12", "3.13")
WHEELS = ("--only-binary=:all:", "--no-binary=connection-pool")  # that one is plain Python, with no wheel


def resolve(output: Path, *options: str) -> list[Requirement]:
    """uv keeps the versions that `output` holds already, where it can."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--all-extras", "--quiet"]
    subprocess.run(
        [*command, "--no-header", "--no-annotate", f"--output-file={output}", *options], check=True
    )
    return [Requirement(line) for line in output.read_text().splitlines()]


def top(pin: Requirement) -> Version:
    return max(Version(bound.version) for bound in pin.specifier)


def applies(pin: Requirement, python: str) -> bool:
    by_python = pin.marker and "python_full_version" in str(pin.marker)
    return not by_python or pin.marker.evaluate({"python_full_version": f"{python}.0"})


def line(pin: Requirement, bounds: str) -> str:
    return f"{pin.name}{bounds}" + (f" ; {pin.marker}".replace('"', "'") if pin.marker else "") + "\n"


with TemporaryDirectory() as scratch:
    kept, caps = Path(scratch, "kept.txt"), Path(scratch, "caps.txt")
    before = map(Requirement, CONSTRAINTS.read_text().splitlines())
    kept.write_text("".join(line(pin, f"=={top(pin)}") for pin in before))
    pins = resolve(kept, "--universal", f"--python-version={PYTHONS[0]}")
    caps.write_text("".join(line(pin, f"<={top(pin)}") for pin in pins))
    lowest = {pin: top(pin) for pin in pins}
    for system in OLDER_SYSTEMS:
        for python in PYTHONS:
            target = f"--python-platform={system}", f"--python-version={python}"
            older = resolve(Path(scratch, system + python), *target, *WHEELS, f"--constraints={caps}")
            found = {each.name: top(each) for each in older}
            for pin in pins:
                if pin.name in found and applies(pin, python):
                    lowest[pin] = min(lowest[pin], found[pin.name])

ranges = {pin: f"=={low}" if low == top(pin) else f">={low},<={top(pin)}" for pin, low in lowest.items()}
CONSTRAINTS.write_text("".join(line(pin, bounds) for pin, bounds in ranges.items()))

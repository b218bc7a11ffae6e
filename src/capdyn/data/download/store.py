"""Check a downloaded file, put it in place, keep what it replaces, and record it in the manifest."""

import datetime as dt
import json
import shutil
from pathlib import Path

from capdyn.data.description import Description
from capdyn.data.download.inputs import Download
from capdyn.data.identify import describe
from capdyn.data.macro.read import read_dataset
from capdyn.errors import DataError
from capdyn.files import atomic_path, file_hash, write_text

MANIFEST = "manifest.json"


def last_month(path: Path, item: Download) -> str:
    """Where the series that `item` expects ends in this file; empty if it is absent or unreadable."""
    about = _described(path)
    return _end(about, item) if about else ""


def install(fresh: Path, item: Download, folder: Path, file: str, address: str) -> tuple[str, str]:
    """Returns `put`'s status and the last month. If `fresh` is not as expected, nothing is touched."""
    end = _end(describe(fresh), item)
    if not end:
        holding = f" with {item.series} at frequency {item.frequency}" if item.series else ""
        raise DataError(f"the reply is not a {item.kind or 'data'} file{holding}")
    before = last_month(folder / file, item)
    if end < before:
        raise DataError(f"the reply ends in {end}, before the file that you have")
    # Workbooks are stamped anew without any change in the data, which should not rerun anything.
    same = end == before and bool(item.series) and _same_values(folder / file, fresh)
    return put(fresh, folder, file, address, same), end


def put(fresh: Path, folder: Path, file: str, address: str, same: bool = False) -> str:
    """Returns "new", "updated" or "unchanged"."""
    target, manifest = folder / file, _read_manifest(folder)
    status = "unchanged" if same else "updated" if target.exists() else "new"
    if status == "updated":
        _keep_earlier(folder, file, manifest, readable=_described(target) is not None)
    if status != "unchanged":
        _copy(fresh, target)
    now, digest = dt.datetime.now(dt.UTC).isoformat(timespec="seconds"), file_hash(target)
    if manifest.get(file, {}).get("sha256") != digest:
        manifest[file] = {"address": address, "date": now, "sha256": digest}
    manifest[file]["checked"] = now
    write_text(folder / MANIFEST, json.dumps(manifest, indent=2, sort_keys=True) + "\n")
    return status


def _end(about: Description, item: Download) -> str:
    if item.kind not in ("", about.kind):
        return ""
    wanted = item.series.lower(), item.frequency
    ends = (series.end for series in about.series if (series.name.lower(), series.frequency) == wanted)
    return next(ends, "") if item.series else about.end


def _keep_earlier(folder: Path, file: str, manifest: dict[str, dict[str, str]], readable: bool) -> None:
    path = folder / file
    digest, record = file_hash(path), manifest.get(file, {})
    recorded = record.get("sha256") == digest
    date = record.get("date", "") if recorded else dt.date.fromtimestamp(path.stat().st_mtime).isoformat()
    # A damaged file is kept under a hidden name, where it cannot stop the scan of the data folder.
    name = f"{'' if readable else '.'}{path.stem}.{date[:10]}.{digest[:8]}{path.suffix}"
    earlier = path.parent / "earlier" / name
    _copy(path, earlier)
    if recorded:
        manifest[earlier.relative_to(folder).as_posix()] = record


def _copy(source: Path, target: Path) -> None:
    with atomic_path(target) as scratch:
        shutil.copyfile(source, scratch)


def _described(path: Path) -> Description | None:
    try:
        return describe(path) if path.is_file() else None
    except DataError:
        return None


def _same_values(one: Path, other: Path) -> bool:
    if file_hash(one) == file_hash(other):
        return True
    old, new = read_dataset(one), read_dataset(other)
    pairs = zip(old.series, new.series, strict=False)
    return (old.kind, len(old.series)) == (new.kind, len(new.series)) and all(
        (a.name, a.units) == (b.name, b.units) and a.values.equals(b.values) for a, b in pairs
    )


def _read_manifest(folder: Path) -> dict[str, dict[str, str]]:
    """A manifest that is absent or damaged starts afresh."""
    try:
        return {file: dict(record) for file, record in json.loads((folder / MANIFEST).read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}

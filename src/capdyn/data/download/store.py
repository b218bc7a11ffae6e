"""Check a downloaded file, put it in place, keep what it replaces, and record it in the manifest."""

import datetime as dt
import json
import shutil
from pathlib import Path

from capdyn.data.download.inputs import Download
from capdyn.data.macro.dataset import Dataset, Series
from capdyn.data.macro.read import read_dataset
from capdyn.errors import DataError
from capdyn.files import atomic_path, file_hash, write_text

MANIFEST = "manifest.json"


def expected_series(dataset: Dataset, item: Download) -> Series | None:
    wanted = item.series.lower(), item.frequency
    return next(
        (series for series in dataset.series if (series.name.lower(), series.frequency) == wanted), None
    )


def install(fresh: Path, item: Download, folder: Path, file: str, address: str) -> str:
    """Returns "new", "updated" or "unchanged". If `fresh` is not what `item` expects, nothing is touched."""
    dataset = read_dataset(fresh)
    series = expected_series(dataset, item)
    if dataset.kind != item.kind or series is None:
        raise DataError(
            f"the reply is not a {item.kind} file with {item.series} at frequency {item.frequency}"
        )
    target, manifest = folder / file, _read_manifest(folder)
    status = "new"
    if target.exists():
        old = _readable(target)
        before = expected_series(old, item) if old else None
        if before and series.values.index[-1] < before.values.index[-1]:
            raise DataError(f"the reply ends in {series.values.index[-1]}, before the file that you have")
        # Workbooks are stamped anew without any change in the data, which should not rerun anything.
        status = "unchanged" if old and _same_values(old, dataset) else "updated"
        if status == "updated":
            _keep_earlier(folder, file, manifest, readable=old is not None)
    if status != "unchanged":
        _copy(fresh, target)
    now, digest = dt.datetime.now(dt.UTC).isoformat(timespec="seconds"), file_hash(target)
    if manifest.get(file, {}).get("sha256") != digest:
        manifest[file] = {"address": address, "date": now, "sha256": digest}
    manifest[file]["checked"] = now
    write_text(folder / MANIFEST, json.dumps(manifest, indent=2, sort_keys=True) + "\n")
    return status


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


def _readable(path: Path) -> Dataset | None:
    try:
        return read_dataset(path)
    except DataError:
        return None


def _same_values(old: Dataset, new: Dataset) -> bool:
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

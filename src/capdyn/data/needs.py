"""Match what a study needs to the files of a catalog."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from capdyn.data.catalog import Catalog, Entry
from capdyn.data.source import Source
from capdyn.errors import ConfigError


@dataclass(frozen=True)
class Option:
    """One way to meet a need: a series by name (in any letter case), or a whole file of some kind."""

    series: str = ""
    frequency: str = ""  # any, if empty
    kinds: tuple[str, ...] = ()  # any, if empty
    proxy: bool = False


@dataclass(frozen=True)
class Need:
    """One input of an estimate.

    Exact options beat proxies; then files that cover `start` to `end` (months, as `1968-01`) beat those
    that do not; then the newest vintage wins. With `as_of`, that is the newest whose data end by that
    month, or failing that the first one after it.
    """

    name: str
    options: tuple[Option, ...]
    start: str = ""
    end: str = ""
    as_of: str = ""
    optional: bool = False

    def __str__(self) -> str:
        ways = [" in ".join(filter(None, (option.series, "/".join(option.kinds)))) for option in self.options]
        return f"{self.name} ({' or '.join(dict.fromkeys(ways))})"


RECESSIONS = Need("recessions", (Option("USREC", "M"),), optional=True)  # for a figure's grey bands


@dataclass(frozen=True)
class Dataset:
    """The inputs of one estimate: all real, or else all simulated.

    `sample` names the folder under `results/<study>/sample/` that stands in when a need is not met.
    With None the dataset is an extra, and its absence is no error. `choose` takes the place of `select`
    where kinds and names do not settle which real files serve.
    """

    needs: tuple[Need, ...]
    sample: str | None = "raw"
    choose: "Callable[[Catalog], Selection] | None" = None


@dataclass(frozen=True)
class Selection:
    sources: dict[str, Source] = field(default_factory=dict)
    missing: tuple[str, ...] = ()


def select(needs: Sequence[Need], catalog: Catalog, pins: Mapping[str, str] | None = None) -> Selection:
    """Choose a file for each need. `pins` maps a need's name to the file that must serve it."""
    sources, missing = {}, []
    for need in needs:
        candidates = [
            (source, entry, position)
            for position, option in enumerate(need.options)
            for entry in catalog.entries
            for source in _offers(entry, option)
        ]
        if pinned := (pins or {}).get(need.name):
            offered = list(dict.fromkeys(source.file for source, _, _ in candidates))
            candidates = [item for item in candidates if item[0].file == pinned.replace("\\", "/")]
            if not candidates:
                raise ConfigError(
                    f"vintages.{need.name}: {catalog.folder / pinned} does not supply {need}. "
                    f"Files that do: {', '.join(offered) or 'none'}."
                )
        if candidates:
            sources[need.name] = max(candidates, key=lambda item: _rank(need, *item))[0]
        elif not need.optional:
            missing.append(str(need))
    return Selection(sources, tuple(missing))


def _offers(entry: Entry, option: Option) -> list[Source]:
    about = entry.description
    if option.kinds and about.kind not in option.kinds:
        return []
    if not option.series:
        return [Source(entry.file, entry.sha256, about.kind, "", "", about.start, about.end, option.proxy)]
    return [
        Source(entry.file, entry.sha256, about.kind, name, frequency, start, end, option.proxy)
        for name, frequency, start, end, _ in entry.series_by_name.get(option.series.lower(), ())
        if option.frequency in ("", frequency)
    ]


def _rank(need: Need, source: Source, entry: Entry, position: int) -> tuple[object, ...]:
    covers = (not need.start or source.start <= need.start) + (source.end >= need.end)
    months = int(source.end.replace("-", "") or 0)
    too_new = bool(need.as_of) and source.end > need.as_of
    # A superseded download sits one folder deeper, and may end in the same month as its successor.
    depth = entry.file.count("/")
    age = -months if too_new else months
    return (
        not source.proxy,
        covers,
        not too_new,
        age,
        -position,
        entry.description.vintage,
        -depth,
        entry.file,
    )

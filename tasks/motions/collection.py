"""The records in a folder, a zip or a glob, read with the side files that give their steps."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice
from pathlib import Path, PurePosixPath

from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.folders import File, readable
from sidesway.tasks.inputs.limits import MAX_FILES, MAX_SETTINGS_BYTES
from sidesway.tasks.inputs.names import listing
from sidesway.tasks.inputs.table import NoTableError
from sidesway.tasks.inputs.text import NotTextError
from sidesway.tasks.motions.channel import NotRecordError
from sidesway.tasks.motions.file import read_file
from sidesway.tasks.motions.listed_steps import ListedSteps, as_path
from sidesway.tasks.motions.not_motions import names_scales, words
from sidesway.tasks.motions.record import Record

# The files, each cut short at so many bytes, or whole.
Files = Callable[[int | None], Iterator[File]]

_VOLUME_1, _VOLUME_2 = (".v1", ".v1c", ".raw"), (".v2", ".v2c")


def read_many(files: Files, source: str, dt: float | None, unit: str | None) -> list[Record]:
    """A damaged record is an error. A file that is no record at all is passed over, by name."""
    # This pass also meets every limit on files and bytes before any record is parsed.
    places = [_absolute(place) for _, place, _ in files(4)]
    steps = Steps(places, files, dt)
    corrected = {p.stem.lower() for p in map(as_path, places) if p.suffix.lower() in _VOLUME_2}
    records, skipped, raw, reason = [], [], [], "It holds no files."
    for name, place, data in files(None):
        path = as_path(_absolute(place))
        if path.suffix.lower() in _VOLUME_1 and path.stem.lower() in corrected:
            raw.append(name)
        elif path in steps.inside.files:
            skipped.append(name)
        else:
            try:
                records += read_file(data, name, place, dt, unit, steps.of, among_others=True)
            except (NotRecordError, NoTableError, NotTextError) as error:
                skipped.append(name)
                reason = str(error)
    if not records:
        raise InputError(f"{source}: no acceleration records. {reason}")
    steps.report(source)
    if skipped:
        warn(f"{source}: skipped what is not an acceleration record: {listing(skipped)}.")
    scales = [name for name in skipped if names_scales(as_path(name).stem) and len(name) < 25]
    if scales := scales + [file.path.name for file in steps.inside.files.values() if file.scales]:
        warn(f"{source}: the scale factors in {listing(scales)} are not applied.")
    if raw:
        warn(f"{source}: skipped the uncorrected copies of corrected records: {listing(raw)}.")
    return records


def read_one(data: bytes, path: Path, dt: float | None, unit: str | None) -> list[Record]:
    source = readable(path)
    steps = Steps([_absolute(source)], lambda _: iter(()), dt)
    records = read_file(data, readable(path.name), source, dt, unit, steps.of)
    steps.report(source)
    return records


class Steps:
    """Steps from side files: those among the files named, and else those kept near them."""

    def __init__(self, places: list[str], files: Files, dt: float | None) -> None:
        self._places, self._files, self._dt = places, files, dt
        self._near: dict[Path, ListedSteps] = {}
        self._used: dict[PurePosixPath, dict[str, float]] = defaultdict(dict)
        self._unlisted: dict[PurePosixPath, list[str]] = defaultdict(list)

    @cached_property
    def inside(self) -> ListedSteps:
        starts = self._files(MAX_SETTINGS_BYTES)
        small = ((_absolute(p), data) for _, p, data in starts if len(data) < MAX_SETTINGS_BYTES)
        return ListedSteps(self._places, small)

    def of(self, source: str) -> float | None:
        """The listed step of a record that states none."""
        place = _absolute(source)
        folder, name = Path(place).parent, Path(place).name
        entry = self.inside.find(place)
        if entry is None and folder not in self._near:
            self._near[folder] = _near(folder)
        if entry := entry or self._near[folder].find(place):
            self._used[entry.file.path][name] = entry.file.step(entry.row)
            return entry.file.step(entry.row)
        for file in (self.inside.files | self._near[folder].files).values():
            if file.steps and (file.path in self.inside.files or not file.names):
                if self._dt is None:
                    raise InputError(
                        f"{source}: the file gives no time step, and no row of {file.path.name} "
                        "could be matched to it. List each record's name and step in one table, "
                        "or give --dt (in a study, dt)."
                    )
                self._unlisted[file.path].append(name)
        return None

    def report(self, source: str) -> None:
        for path, steps in self._used.items():
            others = [f"{n} ({s:g} s)" for n, s in steps.items() if self._dt and s != self._dt]
            note = f" They differ from the {self._dt} s given for {listing(others)}." * bool(others)
            warn(f"{source}: time steps are taken from {path.name}.{note}")
        for path, names in self._unlisted.items():
            warn(
                f"{source}: no row of {path.name} could be matched to {listing(names)}, so the "
                f"{self._dt:g} s given is used. If that is wrong, list each name with its step."
            )


def _near(folder: Path) -> ListedSteps:
    """The lists in a folder, and in one beside it that is named as GroundMotionInfo is."""
    paths: list[Path] = []
    with suppress(OSError):
        paths += islice(folder.iterdir(), MAX_FILES)
        for other in islice(folder.parent.iterdir(), MAX_FILES):
            if other != folder and words(other.name).endswith("info") and other.is_dir():
                paths += islice(other.iterdir(), MAX_FILES)
    return ListedSteps(map(readable, paths), _small(paths))


def _small(paths: list[Path]) -> Iterator[tuple[str, bytes]]:
    for path in sorted(paths):
        with suppress(OSError):
            if path.is_file() and path.stat().st_size < MAX_SETTINGS_BYTES and path.name[0] != ".":
                yield readable(path), path.read_bytes()


def _absolute(place: str) -> str:
    return os.path.abspath(place)  # noqa: PTH100  (a link keeps the name that lists know it by)

"""Matching the time steps in side files to the records that they are for."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

from sidesway.tasks.errors import InputError
from sidesway.tasks.motions.side_files import SideFile, key, read_side_file


class Entry(NamedTuple):
    file: SideFile
    row: int


class ListedSteps:
    """The side files among some files, and the step that they give each of the others."""

    def __init__(self, paths: Iterable[str], contents: Iterable[tuple[str, bytes]]) -> None:
        """`paths` are of all the files, and `contents` of those that could be side files."""
        self._paths = [as_path(path) for path in paths]
        self._known: dict[str, list[PurePosixPath]] = defaultdict(list)
        for path in self._paths:
            for name in {key(path.name), key(path.stem)}:
                self._known[name].append(path)
        found = (read_side_file(as_path(path), data, self._known) for path, data in contents)
        self.files = {file.path: file for file in found if file}
        self._entries: dict[PurePosixPath, list[Entry]] = defaultdict(list)
        for file in self.files.values():
            for path, row in self._rows(file) if file.steps else ():
                self._entries[path].append(Entry(file, row))

    def find(self, source: str) -> Entry | None:
        """The row that gives the record's step. A list in its own folder comes before others."""
        path = as_path(source)
        entries = self._entries.get(path, [])
        entries = [e for e in entries if e.file.path.parent == path.parent] or entries
        steps = {entry.file.step(entry.row): entry for entry in entries}
        if len(steps) > 1:
            said = (
                f"{s:g} s ({e.file.path}, line {e.file.lines[e.row]})" for s, e in steps.items()
            )
            raise InputError(
                f"{source}: its time step is listed as {' and as '.join(said)}. Remove the one "
                "that is wrong."
            )
        return entries[0] if entries else None

    def _rows(self, file: SideFile) -> Iterator[tuple[PurePosixPath, int]]:
        lists = [file] if file.names else self._name_lists(file)
        if not lists:
            yield from self._numbered(file)
        for names in lists:
            # Lists of unlike length cannot be matched by row.
            for row, cells in enumerate(names.names if len(names.lines) == len(file.lines) else ()):
                yield from ((path, row) for cell in cells for path in self._named(cell, names))

    def _name_lists(self, steps: SideFile) -> list[SideFile]:
        """Those in its folder, bar any whose own name is more like that of other steps."""
        beside = [file for file in self.files.values() if file.path.parent == steps.path.parent]
        rivals = [file for file in beside if not file.names]
        return [
            file
            for file in beside
            if not file.steps
            and ("name" in file.path.stem.lower() or self._is_parallel(file, steps))
            and _likeness(file, steps) == max(_likeness(file, rival) for rival in rivals)
        ]

    def _is_parallel(self, file: SideFile, steps: SideFile) -> bool:
        """A note or a script may name a record too, but not in most of as many rows."""
        naming = sum(key(cells[0]) in self._known for cells in file.names)
        return len(file.names) == len(steps.lines) < 2 * naming

    def _named(self, cell: str, file: SideFile) -> list[PurePosixPath]:
        """Of several files of that name, those that the cell's folders or the list's point to."""
        paths = self._known.get(key(cell), [])
        written = f"/{as_path(cell)}".lower()
        exact = [
            path for path in paths if "/" in written[1:] and str(path).lower().endswith(written)
        ]
        nearness = {path: _shared(path.parent.parts, file.path.parent.parts) for path in paths}
        own = [path for path in paths if path.parent == file.path.parent]
        return exact or own or [p for p in paths if nearness[p] == max(nearness.values())]

    def _numbered(self, file: SideFile) -> Iterator[tuple[PurePosixPath, int]]:
        """Row n is for record n, where the records' numbers count up from 1, or from 0."""
        paths = [p for p in self._paths if p.parent == file.path.parent and p not in self.files]
        if numbers := re.findall("[0-9]+", file.path.stem):
            # A file for each record, as DtFile_(120111).txt is for SortedEQFile_(120111).txt.
            if len(file.steps) == 1:
                yield from ((p, 0) for p in paths if re.findall("[0-9]+", p.stem) == numbers)
            return
        series: dict[tuple[str, ...], dict[int, PurePosixPath]] = defaultdict(dict)
        for path in paths:
            if found := re.fullmatch(r"(.*?)([0-9]{1,5})([^0-9]*)", path.stem):
                series[found[1], found[3], path.suffix][int(found[2])] = path
        for members in series.values():
            first = min(members)
            if first <= 1 and max(members) - first < len(members) <= len(file.steps):
                yield from ((path, count - first) for count, path in members.items())


def as_path(source: str) -> PurePosixPath:
    return PurePosixPath(source.replace("\\", "/"))


def _likeness(one: SideFile, other: SideFile) -> int:
    a, b = one.path.stem, other.path.stem
    return _shared(a, b) + _shared(a[::-1], b[::-1])


def _shared(one: str | tuple[str, ...], other: str | tuple[str, ...]) -> int:
    return len(os.path.commonprefix([list(one), list(other)]))  # noqa: RUF071

"""The one way to read records."""

import glob
import os
import re
from functools import partial
from pathlib import Path

from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.folders import files_under, is_archive, matches, readable, unpacked
from sidesway.tasks.inputs.names import listing, match, quote
from sidesway.tasks.inputs.paths import PathName, exists, locate
from sidesway.tasks.inputs.text import missing_hint, read_bytes
from sidesway.tasks.motions import p695
from sidesway.tasks.motions.channel import check_step
from sidesway.tasks.motions.collection import read_many, read_one
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.units import parse_unit


def read(
    spec: PathName,
    *,
    dt: float | None = None,
    units: str | None = None,
    base: PathName | None = None,
) -> list[Record]:
    """Read ground motions, in g, vertical components included.

    `spec` is a file, a folder, a zip, a glob, a FEMA P695 set ("farfield", "nearfield"), one member
    ("farfield:1a") or one channel of a file ("station.V2:1"). Paths start at the folder `base`.
    `dt` (seconds) and `units` (such as "g" or "cm/s2") serve files that do not state their own.
    A step that is listed in a file beside the record comes before `dt`.
    """
    text, unit = str(spec), None if units is None else parse_unit(units)
    if dt is not None:
        check_step(dt, text)
    if not text.strip():
        raise InputError("A record's name is empty. Give a file, a folder, farfield or nearfield.")
    if isinstance(spec, str) and p695.set_of(text):
        if exists(Path(base or "", text)):
            warn(f"{text} is taken as the FEMA P695 set. For your own files, write ./{text}.")
        return p695.read_set(text)
    path = locate(spec, base)
    if exists(path):
        return _read_path(path, dt, unit)
    if paths := matches(text, base):
        return read_many(
            partial(files_under, paths, Path(os.path.commonpath(paths))), text, dt, unit
        )
    for colon in re.finditer(":", text[:1000]):
        if colon.start() > 1 and exists(file := locate(text[: colon.start()], base)):
            return [_pick(_read_path(file, dt, unit), text[colon.end() :], file)]
    if glob.escape(text) != text:
        raise InputError(f"{path}: no file matches. Check the pattern.")
    raise InputError(f"{path}: no such file, folder or record set. {missing_hint(path, p695.SETS)}")


def _read_path(path: Path, dt: float | None, unit: str | None) -> list[Record]:
    if path.is_dir():
        return read_many(partial(files_under, [path], path), str(path), dt, unit)
    source, data = readable(path), read_bytes(path)
    if is_archive(data, source):
        return read_many(partial(unpacked, ("", source, data)), source, dt, unit)
    return read_one(data, path, dt, unit)


def _pick(records: list[Record], wanted: str, path: Path) -> Record:
    labels = [record.name.removeprefix(f"{readable(path.name)}:") for record in records]
    if (label := match(wanted, labels)) is not None:
        return records[labels.index(label)]
    if label := match(wanted, [str(place + 1) for place in range(len(records))]):
        return records[int(label) - 1]
    raise InputError(
        f"{path}: no channel {quote(wanted)}. Give a number from 1 to {len(records)}, "
        f"or one of: {listing(labels)}."
    )

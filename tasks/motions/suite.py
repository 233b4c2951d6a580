"""The records of a study."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike

import numpy as np
from pydantic import PositiveFloat, field_validator

from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.names import listing
from sidesway.tasks.inputs.settings import Settings
from sidesway.tasks.motions.read import read
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.units import parse_unit


class RecordFiles(Settings):
    """An entry of a study's `records`, for files that do not state their step or unit."""

    path: str
    dt: PositiveFloat | None = None
    units: str | None = None

    @field_validator("units")
    @classmethod
    def _known_unit(cls, units: str | None) -> str | None:
        return None if units is None else parse_unit(units)


def read_suite(
    entries: Iterable[str | RecordFiles], base: str | PathLike[str] | None = None
) -> list[Record]:
    """The horizontal components of all the entries, each with a name of its own."""
    records = []
    for entry in entries:
        files = RecordFiles(path=entry) if isinstance(entry, str) else entry
        records += read(files.path, dt=files.dt, units=files.units, base=base)
    vertical = [record.name for record in records if record.vertical]
    if len(vertical) == len(records):
        found = f"only vertical components ({listing(vertical)})" if vertical else "nothing"
        raise InputError(f"The study's records hold {found}. List a horizontal record.")
    if vertical:
        warn(f"Skipped the vertical components: {listing(vertical)}.")
    return distinguish([record for record in records if not record.vertical])


def distinguish(records: list[Record]) -> list[Record]:
    """Number the names that repeat, and warn of motions that do, even at another scale."""
    named: dict[str, Record] = {}
    shapes: dict[bytes, str] = {}
    repeats: dict[str, int] = {}
    twins = []
    for record in records:
        name = record.name
        while name in named:
            repeats[record.name] = repeats.get(record.name, 1) + 1
            name = f"{record.name} ({repeats[record.name]})"
        named[name] = replace(record, name=name)
        first = shapes.setdefault(_shape(record), name)
        if first != name:
            twins.append(f"{name} repeats {first}")
    if twins:
        warn(f"Duplicate records, which a study would count twice: {listing(twins)}.")
    return list(named.values())


def _shape(record: Record) -> bytes:
    """Alike for one motion in any unit, scale or format, and with any quiet start or end."""
    relative = np.abs(record.acceleration) / record.pga
    levels = np.digitize(relative, [0.1037, 0.3079, 0.6143, 0.9011]) * np.sign(record.acceleration)
    return hashlib.sha256(
        f"{record.dt:.6g}".encode() + np.trim_zeros(levels.astype(np.int8)).tobytes()
    ).digest()

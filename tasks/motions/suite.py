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
from sidesway.tasks.motions.pairs import find_pairs, joined
from sidesway.tasks.motions.read import read
from sidesway.tasks.motions.record import Record
from sidesway.tasks.motions.units import parse_unit


class RecordFiles(Settings):
    """An entry of a study's `records`, for files that do not state their step or unit.

    `across` is the second component of the record at `path`, for a study of two at once.
    """

    path: str
    across: str | None = None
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
        if files.across:
            raise InputError(
                f"{files.path} has a component across it, {files.across}. Set components = "
                '"geomean" or "rotd50" under [study], or list each component by itself.'
            )
        records += read(files.path, dt=files.dt, units=files.units, base=base)
    vertical = [record.name for record in records if record.vertical]
    if len(vertical) == len(records):
        found = f"only vertical components ({listing(vertical)})" if vertical else "nothing"
        raise InputError(f"The study's records hold {found}. List a horizontal record.")
    if vertical:
        warn(f"Skipped the vertical components: {listing(vertical)}.")
    return distinguish([record for record in records if not record.vertical])


def read_pairs(
    entries: Iterable[str | RecordFiles],
    base: str | PathLike[str] | None = None,
    *,
    both_orientations: bool = False,
) -> list[Record]:
    """Records of two components: those that an entry names so, and the pairs among the rest."""
    pairs, others = [], []
    for entry in entries:
        if isinstance(entry, RecordFiles) and entry.across:
            first, second = (
                one_record(read(path, dt=entry.dt, units=entry.units, base=base))
                for path in (entry.path, entry.across)
            )
            pairs.append((first, second))
        else:
            others.append(entry)
    singles = read_suite(others, base) if others else []
    found, unpaired = find_pairs(singles)
    if lone := [singles[place].name for place in unpaired]:
        raise InputError(
            f"No second horizontal component was found for {listing(lone)}. "
            'List each pair in records as { path = "first.txt", across = "second.txt" }.'
        )
    pairs += [(singles[first], singles[second]) for first, second in found]
    for first, second in pairs:
        if _shape(first) == _shape(second):
            warn(f"{first.name} is paired with the same motion, so it shakes along one line.")
    turned = [pair[::-1] for pair in pairs] if both_orientations else []
    return distinguish([joined(*pair) for pair in pairs + turned])


def one_record(records: list[Record]) -> Record:
    """The only horizontal component among those read."""
    horizontal = [record for record in records if not record.vertical]
    if not horizontal:
        raise InputError(f"{records[0].name}: a vertical component. Give a horizontal one.")
    if len(horizontal) > 1:
        names = ", ".join(record.name for record in horizontal[:3])
        raise InputError(
            f"The record holds {len(horizontal)} horizontal components ({names}"
            f"{', ...' if len(horizontal) > 3 else ''}). Name one, as in farfield:1a or file.V2:1."
        )
    return horizontal[0]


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
    motion = np.append(record.acceleration, [] if record.across is None else record.across)
    relative = np.abs(motion) / record.pga
    levels = np.digitize(relative, [0.1037, 0.3079, 0.6143, 0.9011]) * np.sign(motion)
    return hashlib.sha256(
        f"{record.dt:.6g}".encode() + np.trim_zeros(levels.astype(np.int8)).tobytes()
    ).digest()

"""The two horizontal components of one recording: telling which they are, and joining them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sidesway.tasks.errors import InputError
from sidesway.tasks.motions.record import Record

_PEER = re.compile(r"(?<![a-z])rsn_?([0-9]+)_")
# Labels that may be all that differs between the names of a pair.
_AXES = (
    ("ew|we|e-w|east", "ns|sn|n-s|north"),
    ("[ew]", "[ns]"),
    ("h1", "h2"),
    ("fn", "fp"),
    ("x", "y"),
    ("l|ln|long", "t|tr|tran"),
    ("(?<=[bhes][hnlg])1", "(?<=[bhes][hnlg])2"),
)
_AZIMUTH = re.compile(r"(.*)([0-3][0-9]{2})((?:\.[a-z][a-z0-9]*)?)")

_Key = tuple[str, ...]


def find_pairs(records: Sequence[Record]) -> tuple[list[tuple[int, int]], list[int]]:
    """The places of the pairs that the names show, in the order listed, and of the other records.

    A pair is the only two records of one file, one PEER recording or one FEMA P695 member, or two
    whose names differ only in a direction, as E and N or 090 and 180 do.
    """
    groups: dict[_Key, list[tuple[int, int | None]]] = defaultdict(list)
    for place, record in enumerate(records):
        for key, angle in _keys(record.name.lower()):
            groups[key].append((place, angle))
    partners: dict[int, set[int]] = defaultdict(set)
    for group in groups.values():
        if len(group) == 2:
            (first, one), (second, other) = group
            if one is None or other is None or (one - other) % 180 == 90:
                partners[first].add(second)
                partners[second].add(first)
    pairs = sorted(
        (first, second)
        for first, (second, *more) in partners.items()
        if first < second and not more and partners[second] == {first}
    )
    paired = {place for pair in pairs for place in pair}
    return pairs, [place for place in range(len(records)) if place not in paired]


def joined(first: Record, second: Record) -> Record:
    """One record with the second across it. The shorter is lengthened with zeros."""
    if abs(first.dt / second.dt - 1) > 1e-6:
        raise InputError(
            f"{first.name} and {second.name} have steps of {first.dt:g} and {second.dt:g} s. The "
            "two components of a recording have one step: check that they belong together."
        )
    count = max(first.npts, second.npts)
    along, across = (np.pad(r.acceleration, (0, count - r.npts)) for r in (first, second))
    return replace(first, name=f"{first.name} + {second.name}", acceleration=along, across=across)


def _keys(name: str) -> Iterator[tuple[_Key, int | None]]:
    """What a name may share with its partner's, and the angle that it would then stand for."""
    if member := re.fullmatch(r"((?:far|near)field:[0-9]+)[ab]", name):
        yield (member[1],), None
    elif ":" in name:
        yield (name.partition(":")[0],), None
    elif peer := _PEER.search(name):
        yield (name[: peer.start()], "rsn", peer[1]), None
    else:
        if azimuth := _AZIMUTH.fullmatch(name):
            yield (azimuth[1], "azimuth", azimuth[3]), int(azimuth[2])
        for axes in _AXES:
            for angle, labels in zip((0, 90), axes, strict=True):
                for found in re.finditer(rf"(?:{labels})(?=[12]?(?:[-_. ]|$))", name):
                    yield (name[: found.start()], axes[0], name[found.end() :]), angle

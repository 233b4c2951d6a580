"""A model's members as one lane's values, and the table that leads to them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.elements.element import Member, Station
from sidesway.tasks.engines.materials.material import Material, header
from sidesway.tasks.engines.members import fibers, member
from sidesway.tasks.engines.members.layout import (
    SCRATCH_AT,
    BlockEntry,
    Contents,
    GroupEntry,
    Kind,
    MemberEntry,
    RowEntry,
    block_layout,
    member_layout,
    scratch_layout,
)
from sidesway.tasks.engines.members.memory import NOWHERE, STRIDE
from sidesway.tasks.engines.sections.section import Fibers

# Each takes about 800 bytes in a bank.
MOST_FIBERS = 500_000
# A material's row at rest, and it with all that it holds, the innermost first.
Reader = Callable[[int], tuple[Floats, Sequence[Material]]]


class Structure(NamedTuple):
    """All but the numbers. Rows are counted from the first member's first.

    `row_entries` are the places in `table` of each row's entry, which are yet to be filled, as are
    the contents. Each column of `couplings` is two rows and the place of their tangent.
    """

    table: Integers
    row_entries: Integers
    couplings: Integers
    size: int
    material_size: int


class Packed:
    """Members by tag, each with its Rayleigh factors on the current, initial and last stiffness.

    This makes their `structure`, and one lane's `values` and scalar `materials`. `loaded` has each
    one's places for the `inner` of a load.
    """

    def __init__(self, members: Mapping[int, tuple[Member, Sequence[float]]], read: Reader) -> None:
        self._read, self._size, self._material_size, self._fibers = read, 0, 0, 0
        self._values: list[Floats] = []
        self._materials: list[Floats] = []
        self._table: list[int] = []
        self._shared: dict[Any, Any] = {}
        self._groups: list[int] = []
        self._row_entries: list[int] = []
        self._couplings: list[Any] = []
        self.loaded: dict[int, Integers] = {}
        self._keep(np.zeros(SCRATCH_AT + scratch_layout(6).size))
        tags = {
            group.material for m, _ in members.values() for s in m.stations for group in s.fibers
        }
        self._keep_materials(np.zeros(max((len(self._read(t)[0]) for t in tags), default=0)))
        first = self._list(
            [0] * len(Contents._fields) + [0] * len(members) * len(MemberEntry._fields)
        )
        entries = [word for tag, pair in members.items() for word in self._member(tag, *pair)]
        table = np.array(self._table, np.int64)
        table[first] = len(members)
        table[len(Contents._fields) :][: len(entries)] = entries
        table[np.array(self._groups, int) + GroupEntry._fields.index("lane_size")] = (
            8 * self._material_size
        )
        self.structure = Structure(
            table,
            np.array(self._row_entries),
            np.hstack(self._couplings),
            self._size,
            self._material_size,
        )
        self.values, self.materials = np.concatenate(self._values), np.concatenate(self._materials)

    def _keep(self, values: Floats) -> int:
        self._values.append(values)
        self._size += len(values)
        return self._size - len(values)

    def _keep_materials(self, values: Floats) -> int:
        self._materials.append(values)
        self._material_size += len(values)
        return self._material_size - len(values)

    def _list(self, words: Iterable[int]) -> int:
        place = len(self._table)
        self._table += words
        return place

    def _member(self, tag: int, given: Member, rayleigh: Sequence[float]) -> MemberEntry:
        sizes = [len(station.shape) for station in given.stations]
        kind = Kind(
            given.geometry,
            len(given.rows),
            len(given.constant),
            given.flexible,
            max((size for size in sizes if size > 1), default=0),
            1 in sizes,
            any(rayleigh),
            given.turning_damping and any(rayleigh),
        )
        layout, elastic = member_layout(kind), [self._elastic(s) for s in given.stations]
        numbers = {"length": given.length, "units": given.units, "constant": given.constant}
        numbers |= {
            "initial": _initial(given, elastic),
            "rayleigh": rayleigh,
            "turns": [1, 0, 0, 0],
        }
        at = self._keep(layout.filled(**numbers))
        blocks = [self._block(kind, *pair) for pair in zip(given.stations, elastic, strict=True)]
        self.loaded[tag] = np.concatenate([at + layout.places["loaded"], *(b[1] for b in blocks)])
        pairs, first = np.argwhere(layout.places["given"] != NOWHERE).T, len(self._row_entries)
        self._couplings.append(np.vstack([first + pairs, at + layout.places["given"][*pairs]]))
        for _ in range(kind.rows + 1):
            self._row_entries.append(self._list([0] * len(RowEntry._fields)))
        order = np.argsort(np.equal(sizes, 1), kind="stable")
        return MemberEntry(
            *member.addresses(kind),
            STRIDE * at,
            8 * self._row_entries[first],
            8 * self._list(word for index in order for word in blocks[index][0]),
            len(sizes) - sizes.count(1),
            sizes.count(1),
        )

    def _elastic(self, station: Station) -> Floats:
        parts = [
            (levers.T * areas @ levers) * header(self._read(material)[0])["tangent"]
            for material, levers, areas in station.fibers
        ]
        return np.sum(parts, axis=0)

    def _block(self, kind: Kind, station: Station, elastic: Floats) -> tuple[BlockEntry, Integers]:
        layout, diagonal = (
            block_layout(*station.shape.shape, kind.flexible),
            abs(elastic.diagonal()),
        )
        soft = np.divide(1, diagonal, np.zeros(len(diagonal)), where=diagonal > 0)
        given = {"weight": station.weight, "shape": station.shape, "units": station.units}
        at = self._keep(layout.filled(**given, elastic=diagonal, soft=soft))
        groups = [self._list(self._group(group)) for group in station.fibers]
        self._groups += groups
        loaded = at + layout.places.get("loaded", np.zeros(0, int))
        return BlockEntry(STRIDE * at, 8 * groups[0], len(groups)), loaded

    def _group(self, group: Fibers) -> GroupEntry:
        (row, materials), (count, size) = self._read(group.material), group.levers.shape
        self._fibers += count
        if self._fibers > MOST_FIBERS:
            raise UnsupportedError(
                f"the model has more fibers, and the fast engine takes up to {MOST_FIBERS:,}"
            )
        if id(group) not in self._shared:
            law = fibers.law_for(materials, row)
            constants, state = (layout.filled(**law.start(row)) for layout in law.layouts())
            shapes = np.column_stack([group.areas, group.levers[:, 1:]]).ravel()
            self._shared[id(group)] = law, self._keep(shapes), self._keep(constants), state
        law, shapes, constants, state = self._shared[id(group)]
        trial, commit = fibers.addresses(law, size)
        return GroupEntry(
            trial,
            commit,
            count,
            shapes=STRIDE * shapes,
            constants=STRIDE * constants,
            states=STRIDE * self._keep(np.tile(state, count)),
            materials=8 * self._keep_materials(np.tile(row, count * law.scalar)),
            material_size=8 * len(row),
            lane_size=0,
        )


def _initial(given: Member, elastic: Sequence[Floats]) -> Floats:
    """Its basic stiffness, from the materials' initial tangents."""
    invert: Any = _inverse if given.flexible else np.asarray
    parts = (
        station.weight * station.shape.T @ invert(stiffness) @ station.shape
        for station, stiffness in zip(given.stations, elastic, strict=True)
    )
    return invert(sum(parts, given.constant))


def _inverse(matrix: Floats) -> Floats:
    scale = np.sqrt(abs(matrix.diagonal()))
    if not scale.all() or abs(np.linalg.det(matrix / np.outer(scale, scale))) < 1e-12:
        raise UnsupportedError(
            "the fast engine cannot take a force-based member with a section that lacks a "
            "stiffness, or with too few integration points"
        )
    return np.linalg.inv(matrix).astype(float)

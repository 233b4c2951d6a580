"""A model as sparse matrices on its unknowns.

Every stiffness is a row: a strain that is a sum of unknowns, and a force on that strain. The rows
come in the kernel's order: springs with materials, leans, members, plain springs, arms, and drifts.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import UnsupportedError, blamed
from sidesway.tasks.engines.elements.element import Parts, Shape, Spring
from sidesway.tasks.engines.general.model import Model, Rayleigh
from sidesway.tasks.engines.general.ties import Unknowns
from sidesway.tasks.engines.materials import MATERIALS
from sidesway.tasks.engines.materials.material import (
    Arguments,
    Material,
    at_rest,
    header,
    link_dashpots,
)
from sidesway.tasks.engines.own.recording import Layout

if TYPE_CHECKING:
    from sidesway.tasks.engines.members.packing import Packed


@dataclass(eq=False)
class Row:
    """`material` is a row at rest, and `dashpot` the place in it of the first that needs a rate.

    A lean has the `axial` row and the tag of its element.
    """

    shape: Shape
    slope: float = 0.0
    damping: float = 0.0
    weight: float = 1.0
    rayleigh: Rayleigh = field(default_factory=Rayleigh)
    material: Floats | None = None
    dashpot: int = 0
    axial: "Row | None" = None
    element: int | None = None


class Equations:
    """`strains` gives the rows' strains from the unknowns, and `swings` from the arms' ends.

    `floors` gives the floors' displacements, and `shakings` the loads of a unit acceleration of the
    ground, in each direction. With `pushed`, the row before the plain ones has that shape, and no
    stiffness yet.
    """

    def __init__(self, model: Model, layout: Layout, pushed: Shape | None = None) -> None:
        self.model, self.unknowns = model, Unknowns(model)
        self._index = {freedom: i for i, freedom in enumerate(self.unknowns.freedoms)}
        self._ties = self._tie_matrix()
        self.size, floors = len(self.unknowns.free), layout.floor_nodes
        directions = [way - 1 for way in (layout.direction, layout.across) if way]
        inertias = [self._inertia(direction) for direction in directions]
        mass, damping, shaking, self.lateral_masses = inertias[0]
        own, ends = slice(self.size), slice(self.size, None)
        self.mass, self.end_mass = mass[own, own], mass[ends, own]
        self.mass_damping = damping[own, own]
        self.shakings = np.array([inertia[2][own] for inertia in inertias])
        self.shaking, self.end_shaking = shaking[own], shaking[ends]
        self.floors = self.reduced({(n, way): 1.0} for way in directions for n in floors)[:, own]
        self._materials: dict[int, Floats] = {}
        self._member_rows = {
            tag: [*map(Row, parts.member.rows), Row({})]
            for tag, parts in model.elements.items()
            if parts.member
        }
        self.members = self._packed() if self._member_rows else None
        springs, leans = self._element_rows()
        self.springs = [row for row in springs if row.material is not None]
        self.leans = leans
        self.modes = [Row({}) for _ in model.modal_damping.ratios] if model.modal_damping else []
        lines = [*self.springs, *leans, *self.modes]
        self.first_member = len(lines)
        lines += [row for rows in self._member_rows.values() for row in rows]
        lines += [Row(pushed)] if pushed else []
        plain, self.first_plain = [row for row in springs if row.material is None], len(lines)
        self.arms = [Row({arm.rotation: 1.0}) for arm in self.unknowns.arms]
        self.drifts = [
            Row({(low, way): -1 / height, (high, way): 1 / height})
            for way in directions
            for low, high, height in zip(floors, floors[1:], layout.heights, strict=False)
        ]
        self.rows = [*lines, *plain, *self.arms, *self.drifts]
        whole = self.reduced(row.shape for row in self.rows)
        self.strains, self.swings = whole[:, : self.size], whole[:, self.size :]

    def reduced(self, shapes: Iterable[Shape]) -> sparse.csr_array:
        """A row for each shape: on the unknowns, and then on the arms' ends."""
        matrix = self._matrix(shapes) @ self._ties
        matrix.eliminate_zeros()
        matrix.sort_indices()
        return matrix

    def _matrix(self, shapes: Iterable[Shape]) -> sparse.csr_array:
        return _sparse(shapes, self._index)

    def _tie_matrix(self) -> sparse.csr_array:
        ends = [(arm.node, i) for arm in self.unknowns.arms for i in (-1, -2)]
        if len(set(ends)) < len(ends):
            raise UnsupportedError("the fast engine cannot take a node that two Joint2D share")
        columns = {freedom: i for i, freedom in enumerate([*self.unknowns.free, *ends])}
        return _sparse(map(self.unknowns.of, self.unknowns.freedoms), columns)

    def _inertia(self, direction: int) -> tuple[sparse.csr_array, sparse.csr_array, Floats, Shape]:
        """Mass, its damping, the load of a unit ground acceleration, and the mass of each node."""
        model = self.model
        lumps = [
            ({(node, i): 1.0}, mass, model.node_damping.get(node, 0.0), 1.0)
            for node, masses in model.masses.items()
            for i, mass in enumerate(masses)
            if mass
        ]
        for tag, parts in model.elements.items():
            alpha = self._rayleigh(tag, parts).mass
            lumps += [(shape, mass, alpha, parts.shaken) for shape, mass in parts.masses]
        nodal = self._matrix(lump[0] for lump in lumps)
        mass, alpha, times = np.array([lump[1:] for lump in lumps]).reshape(-1, 3).T
        moved = nodal @ self._ties
        along = np.array([i == direction for _, i in self.unknowns.freedoms], float)
        inertia = mass * (nodal @ along)
        free = np.diff(self._ties.indptr) > 0
        each = zip(self.unknowns.freedoms, (nodal.T @ inertia * along * free).tolist(), strict=True)
        return (
            (moved.T * mass @ moved).tocsr(),
            (moved.T * (mass * alpha) @ moved).tocsr(),
            -(moved.T @ (times * inertia)),
            {freedom: lateral for freedom, lateral in each if lateral},
        )

    def _rayleigh(self, tag: int, parts: Parts) -> Rayleigh:
        return self.model.element_damping.get(tag, Rayleigh()) if parts.rayleigh else Rayleigh()

    def _packed(self) -> "Packed":
        from sidesway.tasks.engines.members.packing import Packed

        members = {
            tag: (parts.member, self._rayleigh(tag, parts)[1:])
            for tag, parts in self.model.elements.items()
            if parts.member
        }

        @cache
        def read(tag: int) -> tuple[Floats, list[Material]]:
            row, defined = self._material(tag), self._definitions(tag).values()
            if any(kind.viscous(arguments) for kind, arguments in defined):
                with blamed(self.model.materials[tag]):
                    raise UnsupportedError("its viscosity, in a section or a corotTruss")
            return row, [kind for kind, _ in defined]

        return Packed(members, read)

    def _element_rows(self) -> tuple[list[Row], list[Row]]:
        """Without those that nothing can strain, as a spring between tied freedoms."""
        springs: list[Row] = []
        leans: list[Row] = []
        for tag, parts in self.model.elements.items():
            factors = self._rayleigh(tag, parts)
            own = [self._spring(spring, parts, factors) for spring in parts.springs]
            springs += own
            leans += [
                Row(
                    lean.shape,
                    weight=lean.factor,
                    rayleigh=factors,
                    axial=self._member_rows[tag][-1] if lean.axial is None else own[lean.axial],
                    element=tag,
                )
                for lean in parts.leans
            ]
        rows = [*springs, *leans]
        counts = np.diff(self.reduced(row.shape for row in rows).indptr)
        kept = {row for row, count in zip(rows, counts, strict=True) if count and row.weight}
        leans = [row for row in leans if row in kept]
        kept |= {row.axial for row in leans if row.axial}
        # A processor foresees where a loop ends if rows of one length follow one another.
        order = np.argsort(counts[: len(springs)], kind="stable")
        return [springs[index] for index in order if springs[index] in kept], leans

    def _spring(self, spring: Spring, parts: Parts, factors: Rayleigh) -> Row:
        modulus, viscosity, material, dashpot = 1.0, 0.0, None, 0
        if spring.material is not None:
            command = self.model.materials[spring.material]
            kind, _, *arguments = command.arguments
            with blamed(command):
                straight = MATERIALS[kind].linear(arguments) if kind in MATERIALS else None
            if straight:
                modulus, viscosity = straight
            else:
                material = self._material(spring.material)
                modulus = float(header(material)["tangent"])
                if parts.viscous:
                    defined = self._definitions(spring.material)
                    with blamed(command):
                        dashpot = link_dashpots(material, spring.material, defined)
        slope = spring.weight * modulus
        damping = slope * sum(factors[1:]) + spring.weight * viscosity * parts.viscous
        return Row(spring.shape, slope, damping, spring.weight, factors, material, dashpot)

    def _material(self, tag: int) -> Floats:
        if tag not in self._materials:
            defined = self._definitions(tag)
            for part in defined:
                with blamed(self.model.materials[part]):
                    self._materials[part] = at_rest(part, defined)
        return self._materials[tag]

    def _definitions(self, tag: int) -> dict[int, tuple[Material, Arguments]]:
        """Those of a material and of all that it holds, the innermost first."""
        command = self.model.materials[tag]
        defined: dict[int, tuple[Material, Arguments]] = {}
        kind, _, *arguments = command.arguments
        with blamed(command):
            if kind not in MATERIALS:
                raise UnsupportedError
            parts = [arguments[place] for place in MATERIALS[kind].parts(arguments)]
        for part in parts:
            defined |= self._definitions(part)
        return defined | {tag: (MATERIALS[kind], arguments)}


def _sparse(shapes: Iterable[Shape], columns: dict[tuple[int, int], int]) -> sparse.csr_array:
    starts, indices, weights = [0], list[int](), list[float]()
    for shape in shapes:
        indices += map(columns.__getitem__, shape)
        weights += shape.values()
        starts.append(len(indices))
    arrays = np.array(weights, float), np.array(indices, np.int64), np.array(starts, np.int64)
    return sparse.csr_array(arrays, shape=(len(starts) - 1, len(columns)))

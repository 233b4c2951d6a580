"""A beam's chord, as its transformation sees it, and the loads and the mass along it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.elements.element import (
    Domain,
    Lean,
    Load,
    Member,
    Parts,
    Shape,
    Station,
    combined,
    cross,
    ends,
    lumped,
    moving,
    triad,
    turning,
)
from sidesway.tasks.engines.elements.span_loads import SpanLoad
from sidesway.tasks.engines.options import split

TRANSFORMATIONS = ("Linear", "PDelta", "Corotational")
# A cubic beam's mass over 420, on each end's deflection and its slope times the length.
_CONSISTENT = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]


class Chord:
    """The straight line between a beam's ends, which may be offset from its nodes.

    `moves[axis][end]` is an end's displacement along a local axis. Bending is in `planes`, each
    named by the axis along which the beam deflects, and `slopes[axis][end]` is the end's slope.
    """

    def __init__(self, domain: Domain, tags: Sequence[Any], transformation: int) -> None:
        self.nodes, size = ends(domain, tags), domain.dimensions
        if domain.nodes[self.nodes[0]].freedoms != 3 * (size - 1):
            raise UnsupportedError("its nodes, which have no rotations")
        command = domain.transformations[transformation]
        kind, _, *arguments = command.arguments
        if kind not in TRANSFORMATIONS:
            raise UnsupportedError(f"its geomTransf {kind} ({command.place})")
        in_xz, options = split(arguments, [3 * (size - 2)], {"-jntOffset": [2 * size]})
        offsets = np.zeros((2, 3))
        offsets[:, :size] = np.reshape(options.get("-jntOffset", [0] * 2 * size), (2, size))
        span = domain.nodes[tags[1]].at + offsets[1] - domain.nodes[tags[0]].at - offsets[0]
        axes = triad(span, cross(np.array(in_xz or [0, 0, 1], float), span))
        self.length, self.planes = math.hypot(*span), range(1, size)
        self._domain, self._kind, self._offset = domain, kind, bool(offsets.any())
        self.turns = kind == "Corotational"
        if self.turns and self._offset and size == 3:
            raise UnsupportedError(f"its -jntOffset, which OpenSees drops here ({command.place})")
        self.moves = [[moving(domain, node, axis) for node in self.nodes] for axis in axes[:size]]
        if offsets.any():
            for axis, moves in zip(axes, self.moves, strict=False):
                for node, offset, move in zip(self.nodes, offsets, moves, strict=True):
                    move |= turning(domain, node, cross(offset, axis))
        self.slopes = [
            [turning(domain, node, axis) for node in self.nodes]
            for axis in (axes[0], axes[2], -axes[1])
        ]

    def apart(self, axis: int) -> Shape:
        """How far the second end moves from the first, along an axis."""
        return combined((-1, self.moves[axis][0]), (1, self.moves[axis][1]))

    def twist(self) -> Shape:
        return combined((-1, self.slopes[0][0]), (1, self.slopes[0][1]))

    def bent(self, axis: int, end: int) -> Shape:
        """An end's rotation from the chord."""
        return combined((1, self.slopes[axis][end]), (-1 / self.length, self.apart(axis)))

    def leans(self, axial: int | None) -> list[Lean]:
        planes = self.planes if self._kind == "PDelta" else ()
        return [Lean(self.apart(axis), axial, 1 / self.length) for axis in planes]

    def basic(self) -> list[Shape]:
        """The stretch, the end rotations in each plane, and in space the twist."""
        bent = [self.bent(axis, end) for axis in self.planes for end in (0, 1)]
        return [self.apart(0), *bent, *([self.twist()] if len(self.planes) > 1 else [])]

    def member(
        self, constant: Floats, stations: Sequence[Station] = (), *, flexible: bool = False
    ) -> Parts:
        geometry, rows, forces = "straight", self.basic(), 1
        if self.turns:
            forces = len(self.moves)
            geometry, rows = (
                "plane" if forces == 2 else "space",
                list(map(self.apart, range(forces))),
            )
            for end in (0, 1):
                x, z, y = (slopes[end] for slopes in self.slopes)
                rows += [z] if forces == 2 else [x, combined((-1, y)), z]
        units = [1.0] * forces + [1 / self.length] * (len(rows) - forces)
        turning = geometry == "space" and not flexible
        member = Member(geometry, rows, units, self.length, constant, stations, flexible, turning)
        return Parts(self.nodes, [], self.leans(None), member=member, rayleigh=True)

    def supported(self, span: SpanLoad) -> Shape:
        """A load's forces on the nodes, with no basic forces."""
        terms = [(force, moves[0]) for force, moves in zip(span.forces, self.moves, strict=True)]
        terms += [(span.forces[axis] * span.center, self.apart(axis)) for axis in self.planes]
        return combined(*terms)

    def load(self, releases: Sequence[int], arguments: Sequence[Any]) -> Load:
        """On an elastic beam, from the arguments of `eleLoad` after -type."""
        span = SpanLoad.read(arguments, len(self.planes), self.length)
        if len(releases) > 1 and any(releases) and span.place is not None:
            raise UnsupportedError("its point load on a released member in space")
        basic = span.clamped(releases)
        if self.turns:
            return Load(self.supported(span), inner=np.array(basic))
        held = combined(*zip(basic, self.basic(), strict=True))
        return Load(combined((1, self.supported(span)), (-1, held)), basic[0])

    def masses(self, options: Mapping[str, Any], polar: float = 0.0) -> list[tuple[Shape, float]]:
        """From -mass and -cMass. `polar` is the square of its radius of gyration in twisting."""
        mass = options.get("-mass", [0.0])[0] * self.length
        if not (mass and "-cMass" in options):
            return lumped(self._domain, self.nodes, mass)
        if self._offset:
            raise UnsupportedError("its -cMass together with joint offsets")
        return list(self._consistent(mass, polar))

    def _consistent(self, mass: float, polar: float) -> Iterator[tuple[Shape, float]]:
        for (start, end), total in ((self.moves[0], mass), (self.slopes[0], mass * polar)):
            yield combined((1, start), (1, end)), total / 4
            yield combined((1, start), (-1, end)), total / 12
        scale = [1.0, self.length] * 2
        for axis in self.planes:
            shapes = [shape[axis][end] for end in (0, 1) for shape in (self.moves, self.slopes)]
            for column in np.linalg.cholesky(_CONSISTENT).T:
                yield combined(*zip((column * scale).tolist(), shapes, strict=True)), mass / 420

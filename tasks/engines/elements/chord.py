"""A beam's chord, as the Linear and PDelta transformations see it, and the loads along it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.elements.element import (
    Domain,
    Load,
    Shape,
    combined,
    cross,
    ends,
    moving,
    triad,
    turning,
)
from sidesway.tasks.engines.options import split

TRANSFORMATIONS = ("Linear", "PDelta")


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
        self.length, self.leans, self.planes = math.hypot(*span), kind == "PDelta", range(1, size)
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

    def load(self, releases: Sequence[int], arguments: Sequence[Any]) -> Load:
        """From the arguments of `eleLoad` after -type. `releases` has a code for each plane."""
        if len(releases) > 1 and any(releases) and "Point" in str(arguments[0]):
            raise UnsupportedError("its point load on a released member in space")
        terms: list[tuple[float, Shape]] = []
        tension, length = 0.0, self.length
        for share, (along, *across) in self._point_loads(arguments):
            terms.append((along, self.moves[0][0]))
            terms.append((along * share, self.apart(0)))
            tension -= along * share
            for axis, force, release in zip(self.planes, across, releases, strict=True):
                near, far = (force * length * share * (1 - share) * w for w in (1 - share, -share))
                moments = [(near, far), (0, far - near / 2), (near - far / 2, 0), (0, 0)][release]
                terms += [(force, self.moves[axis][0]), (force * share, self.apart(axis))]
                terms += [(moments[end], self.bent(axis, end)) for end in (0, 1)]
        return Load(combined(*terms), tension)

    def _point_loads(self, arguments: Sequence[Any]) -> list[tuple[float, list[float]]]:
        """Places as shares of the length, each with its forces along the local axes."""
        count = len(self.planes)
        known = {"-beamUniform": [count, count + 1], "-beamPoint": [count + 1, count + 2]}
        kind = f"-{str(arguments[0]).lstrip('-')}"
        numbers = [*split([kind, *arguments[1:]], [0], known)[1][kind], 0.0]
        if kind == "-beamPoint":
            share = numbers[count]
            return [(share, [numbers[count + 1], *numbers[:count]])] if 0 <= share <= 1 else []
        # Two Gauss points give the end forces of a uniform load exactly.
        forces = [w * self.length / 2 for w in (numbers[count], *numbers[:count])]
        return [(0.5 + sign / math.sqrt(12), forces) for sign in (-1, 1)]

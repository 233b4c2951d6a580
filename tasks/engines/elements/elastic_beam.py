"""elasticBeamColumn, in the plane and in space."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.elements.chord import Chord
from sidesway.tasks.engines.elements.element import (
    Domain,
    Element,
    Lean,
    Parts,
    Shape,
    Spring,
    combined,
    lumped,
)
from sidesway.tasks.engines.options import split

# The end stiffnesses and their coupling, times L / EI, for no release, end I, end J and both.
_BENDING = [(4.0, 4.0, 2.0), (0.0, 3.0, 0.0), (3.0, 0.0, 0.0), (0.0, 0.0, 0.0)]
# A cubic beam's mass over 420, on each end's deflection and its slope times the length.
_CONSISTENT = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]


def build(arguments: Sequence[Any], domain: Domain) -> Parts:
    plane = domain.dimensions == 2
    flags = ["-release"] if plane else ["-releasez", "-releasey"]
    known = {"-mass": [1], "-cMass": [0]} | {flag: [1] for flag in flags}
    numbers, options = split(arguments, [6 if plane else 9], known)
    first, second, area, modulus, *section, transformation = numbers
    releases = [options.get(flag, [0])[0] for flag in flags]
    if not set(releases) <= {0, 1, 2, 3}:
        raise UnsupportedError("its release code")
    chord = Chord(domain, (first, second), transformation)
    inertias = section if plane else (section[3], section[2])
    bending = [
        [modulus * inertia * factor for factor in _BENDING[release]]
        for inertia, release in zip(inertias, releases, strict=True)
    ]
    parts = beam(chord, modulus * area, bending, releases)
    if not plane:
        parts.springs.append(Spring(chord.twist(), section[0] * section[1] / chord.length))
    mass = options.get("-mass", [0.0])[0] * chord.length
    if mass and "-cMass" in options:
        if "-jntOffset" in domain.transformations[transformation].arguments:
            raise UnsupportedError("its -cMass together with joint offsets")
        parts.masses = list(_consistent(chord, mass, 0.0 if plane else section[1] / area))
    else:
        parts.masses = lumped(domain, chord.nodes, mass)
    parts.shaken = 2.0 if plane else 1.0
    return parts


def beam(
    chord: Chord, axial: float, bending: Sequence[Sequence[float]], releases: Sequence[int]
) -> Parts:
    """`bending` has each plane's two end stiffnesses and their coupling, times the length."""
    springs = [Spring(chord.apart(0), axial / chord.length)]
    for axis, (near, far, coupling) in zip(chord.planes, bending, strict=True):
        start, end = chord.bent(axis, 0), chord.bent(axis, 1)
        # The square is completed on the difference of the rotations, where the chord drops out.
        if whole := near + far + 2 * coupling:
            share = (near + coupling) / whole
            springs.append(Spring(combined((share, start), (1 - share, end)), whole / chord.length))
            if rest := (near * far - coupling**2) / whole:
                curved = combined((1, chord.slopes[axis][0]), (-1, chord.slopes[axis][1]))
                springs.append(Spring(curved, rest / chord.length))
        elif near or far:
            raise UnsupportedError("its stiffness factors")
    leans = [Lean(chord.apart(axis), 0, 1 / chord.length) for axis in chord.planes if chord.leans]
    return Parts(chord.nodes, springs, leans, rayleigh=True, load=partial(chord.load, releases))


def _consistent(chord: Chord, mass: float, polar: float) -> Iterator[tuple[Shape, float]]:
    for (start, end), total in ((chord.moves[0], mass), (chord.slopes[0], mass * polar)):
        yield combined((1, start), (1, end)), total / 4
        yield combined((1, start), (-1, end)), total / 12
    scale = [1.0, chord.length] * 2
    for axis in chord.planes:
        shapes = [shape[axis][end] for end in (0, 1) for shape in (chord.moves, chord.slopes)]
        for column in np.linalg.cholesky(_CONSISTENT).T:
            yield combined(*zip((column * scale).tolist(), shapes, strict=True)), mass / 420


ELEMENT = Element(("elasticBeamColumn", "elasticBeam"), build)

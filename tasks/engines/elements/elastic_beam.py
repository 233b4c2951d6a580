"""elasticBeamColumn, in the plane and in space."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from scipy.linalg import block_diag

from sidesway.tasks.engines.commands import UnsupportedError
from sidesway.tasks.engines.elements.chord import Chord
from sidesway.tasks.engines.elements.element import (
    Domain,
    Element,
    Parts,
    Spring,
    combined,
)
from sidesway.tasks.engines.options import split

# The end stiffnesses and their coupling, times L / EI, for no release, end I, end J and both.
_BENDING = [(4.0, 4.0, 2.0), (0.0, 3.0, 0.0), (3.0, 0.0, 0.0), (0.0, 0.0, 0.0)]


def build(arguments: Sequence[Any], domain: Domain) -> Parts:
    plane = domain.dimensions == 2
    flags = ["-release"] if plane else ["-releasez", "-releasey"]
    known = {"-mass": [1], "-cMass": [0]} | {flag: [1] for flag in flags}
    numbers, options = split(arguments, [4, 6 if plane else 9], known)
    if len(numbers) == 4:
        numbers[2:3] = _of_section(domain, numbers[2], options)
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
    parts = beam(chord, modulus * area, bending, releases, 0 if plane else section[0] * section[1])
    parts.masses = chord.masses(options, 0.0 if plane else section[1] / area)
    parts.shaken = 2.0 if plane else 1.0
    return parts


def _of_section(domain: Domain, tag: int, options: Mapping[str, Any]) -> list[float]:
    """The numbers that an elastic section stands for, with moduli of one. Its shear is left out."""
    blocks = domain.sections.read(tag, domain.dimensions)
    found = {block.forces[0]: block.elastic for block in blocks}
    if len(found) < len(blocks) or any(block.fibers for block in blocks) or "-cMass" in options:
        raise UnsupportedError("its section, other than an elastic one with lumped mass")
    across = [1.0, found["T"], found["My"]] if domain.dimensions == 3 else []
    return [found["P"], 1.0, *across, found["Mz"]]


def beam(
    chord: Chord,
    axial: float,
    bending: Sequence[Sequence[float]],
    releases: Sequence[int],
    torsion: float = 0.0,
) -> Parts:
    """`bending` has each plane's two end stiffnesses and their coupling, times the length."""
    if chord.turns:
        planes = [[[near, coupling], [coupling, far]] for near, far, coupling in bending]
        stiffness = block_diag(axial, *planes, *[torsion] * (len(planes) - 1)) / chord.length
        parts = chord.member(stiffness)
        parts.load = partial(chord.load, releases)
        return parts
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
    if len(chord.planes) > 1:
        springs.append(Spring(chord.twist(), torsion / chord.length))
    return Parts(
        chord.nodes, springs, chord.leans(0), rayleigh=True, load=partial(chord.load, releases)
    )


ELEMENTS = (Element(("elasticBeamColumn", "elasticBeam"), build),)

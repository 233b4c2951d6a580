"""Beams with sections: forceBeamColumn, nonlinearBeamColumn, beamWithHinges and dispBeamColumn."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.engines.commands import UnsupportedError, blamed
from sidesway.tasks.engines.elements.chord import Chord
from sidesway.tasks.engines.elements.element import Domain, Element, Load, Parts, Station
from sidesway.tasks.engines.elements.span_loads import SpanLoad
from sidesway.tasks.engines.options import split
from sidesway.tasks.engines.sections.integration import Point, hinged, points
from sidesway.tasks.engines.sections.section import elastic

# How OpenSees iterates inside the element does not change what it converges to.
_FORCE_OPTIONS = {"-mass": [1], "-iter": [2], "-subdivide": [2]}
# The twist that a unit torque gives a force-based member whose sections have no torsion.
_UNTWISTED = 1e-10


def force_based(arguments: Sequence[Any], domain: Domain) -> Parts:
    (*nodes, transformation, rule), options = split(arguments, [4], _FORCE_OPTIONS)
    chord = Chord(domain, nodes, transformation)
    return _beam(chord, _integration(domain, rule, chord), options, flexible=True)


def nonlinear(arguments: Sequence[Any], domain: Domain) -> Parts:
    arguments, rule = list(arguments), "Lobatto"
    if "-integration" in arguments:
        rule = arguments.pop(arguments.index("-integration") + 1)
    known = {"-mass": [1], "-iter": [2], "-integration": [0]}
    (*nodes, count, section, transformation), options = split(arguments, [5], known)
    chord = Chord(domain, nodes, transformation)
    found = _read(domain, points(rule, [section, count], chord.length))
    return _beam(chord, found, options, flexible=True)


def with_hinges(arguments: Sequence[Any], domain: Domain) -> Parts:
    numbers, options = split(arguments, [10 if domain.dimensions == 2 else 13], _FORCE_OPTIONS)
    chord, (first, near, second, far) = Chord(domain, numbers[:2], numbers[-1]), numbers[2:6]
    first, second = (domain.sections.read(tag, domain.dimensions) for tag in (first, second))
    found = hinged("HingeRadau", chord.length, first, near, second, far, elastic(numbers[6:-1]))
    return _beam(chord, found, options, flexible=True)


def displacement_based(arguments: Sequence[Any], domain: Domain) -> Parts:
    (*nodes, transformation, rule), options = split(arguments, [4], {"-mass": [1], "-cMass": [0]})
    chord = Chord(domain, nodes, transformation)
    return _beam(chord, _integration(domain, rule, chord), options, flexible=False)


def _integration(domain: Domain, tag: int, chord: Chord) -> list[Point]:
    command = domain.integrations[tag]
    with blamed(command):
        found = points(command.arguments[0], command.arguments[2:], chord.length)
    return _read(domain, found)


def _read(domain: Domain, found: Sequence[Point]) -> list[Point]:
    return [p._replace(section=domain.sections.read(p.section, domain.dimensions)) for p in found]


def _beam(
    chord: Chord, found: Sequence[Point], options: Mapping[str, list[Any]], *, flexible: bool
) -> Parts:
    """Blocks that are elastic come down to one matrix, and the rest are its stations."""
    size, length = 3 * len(chord.planes), chord.length
    constant, stations, varying, straight = np.zeros((size, size)), [], [], []
    for place, weight, section in found:
        shapes = _shapes(place, length, size, flexible)
        for block in section:
            shape = np.array([shapes[force] for force in block.forces])
            if not (weight and shape.any()):
                continue
            if block.fibers:
                units = [1 / length if force[0] in "MT" else 1.0 for force in block.forces]
                stations.append(Station(shape, weight * length, block.fibers, units))
                varying.append((place, block.forces))
                continue
            if flexible and not block.elastic:
                raise UnsupportedError(f"its section with no stiffness for {block.forces[0]}")
            part = weight * length * (1 / block.elastic if flexible else block.elastic)
            constant += part * shape.T @ shape
            straight.append((place, block.forces, part * shape))
    twisted = size == 3 or constant[5, 5] or any(forces == ("T",) for _, forces in varying)
    if flexible and not twisted:
        constant[5, 5] = _UNTWISTED

    def load(arguments: Sequence[Any]) -> Load:
        span = SpanLoad.read(arguments, len(chord.planes), length)
        own = np.zeros(size) if flexible else span.clamped([0] * len(chord.planes))
        for x, forces, shape in straight * flexible:
            own = own + span.at_section(x, forces) @ shape
        inner = [span.at_section(x, forces) for x, forces in varying * flexible]
        return Load(chord.supported(span), inner=np.concatenate([own, *inner]))

    parts = chord.member(constant, stations, flexible=flexible)
    parts.masses, parts.load = chord.masses(options), load
    return parts


def _shapes(x: float, length: float, size: int, flexible: bool) -> dict[str, Floats]:
    """Each of a section's forces from the basic forces, or else its deformation from theirs."""
    basic = np.eye(6)[:, :size]
    bending = [x - 1, x] if flexible else [6 * x - 4, 6 * x - 2]
    shear = [flexible / length] * 2
    shapes = {
        "P": basic[0],
        "Mz": bending @ basic[1:3],
        "Vy": shear @ basic[1:3],
        # The second plane's slopes are rotations about −y.
        "My": bending @ -basic[3:5],
        "Vz": shear @ -basic[3:5],
        "T": basic[5],
    }
    return {force: shape / (1 if flexible else length) for force, shape in shapes.items()}


ELEMENTS = (
    Element(("forceBeamColumn",), force_based),
    Element(("nonlinearBeamColumn",), nonlinear),
    Element(("beamWithHinges",), with_hinges),
    Element(("dispBeamColumn",), displacement_based),
)
